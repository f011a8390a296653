RECORD_BYTES = 24


def id_records(saved):
    """What `UsedIds.save` gave, in a form that does not depend on how it was hashed."""
    records = b"".join(saved)
    return sorted(records[at : at + RECORD_BYTES] for at in range(0, len(records), RECORD_BYTES))
