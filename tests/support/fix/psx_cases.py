"""FIX order entry under the rules of 2026, for `psx_player.PsxPlayer`.

The language is that of `order_cases`, with these words too:

    symbol key=value              the case's symbol is changed
    destination venue=Q|state=up  an away venue goes down, refuses orders, or is up
    break consent                 our latest fill is broken
    shown 100@10.00 or nothing    the displayed bids are one of these

A name begins with the label of the difference (W) or the rule (C) from which its values come.
"""

QUOTED = "quote bid=20.00|ask=20.10"
RESTING = """
    > D 11=X|38=1000|44=20.00
    < 11=X|150=0|39=0|38=1000|14=0|151=1000|44=20.00|9882=-
"""
PART_FILLED = f"""{RESTING}
    other 54=2|38=300|44=20.00
    < 11=X|150=1|39=1|32=300|31=20.00|14=300|151=700|9882=A
"""

REPORTS = {
    "W1 a fill has its liquidity flag, and the display comes back": """
        other 54=2|38=100|44=20.00
        > D 11=X|38=300|44=20.00|9140=N
        < 150=0|9140=N|9882=-
        < 150=1|32=100|9140=N|9882=R
        other 54=2|38=200|44=20.00
        < 150=2|32=200|9140=N|9882=J
    """,
    "W1 the flags of the midpoint": f"""{QUOTED}
        other 54=2|38=100|44=20.00|9140=M
        > D 11=X|38=200|44=20.10|9140=M|18=N
        < 150=0|9140=M|18=N
        < 150=1|31=20.05|9882=m
        other 54=2|38=100|44=20.00|59=3
        < 150=2|31=20.05|9882=k
    """,
    "W1 the flags of a large order and of a reserve": """
        > D 11=X|38=2000|44=20.00
        < 150=0
        other 54=2|38=2000|44=20.00
        < 150=2|9882=V
        > D 11=Y|38=300|44=20.00|111=100
        < 150=0|111=100
        other 54=2|38=300|44=20.00
        < 150=1|32=100|9882=A
        < 150=2|32=200|9882=u
    """,
    "W3 a slide is not reported, and the price stays as entered or replaced": f"""{QUOTED}
        > D 11=X|38=300|44=20.15
        < 150=0|44=20.15
        shown 300@20.09
        quote bid=20.00|ask=20.12
        shown 300@20.11
        other 54=2|38=100|44=20.12|59=3
        < 150=1|31=20.12|44=20.15
        > G 11=Y|41=X|38=300|44=20.14
        < 150=5|39=1|44=20.14
        > F 11=Z|41=Y|38=300
        < 150=4|44=20.14
    """,
    "W4 a restatement is New, even after a fill": """
        port self_match=decrement
        > D 11=X|38=1000|44=20.00
        < 150=0
        other 54=2|38=300|44=20.00
        < 150=1|39=1
        > D 11=Y|54=2|38=200|44=20.00
        < 11=Y|150=0
        < 11=X|150=D|378=5|39=0|32=0|38=800|14=300|151=500
        < 11=Y|150=4|58=Q
    """,
    "W4 so is the one that follows a bust": f"""{PART_FILLED}
        other 54=2|38=200|44=20.00
        < 150=1|14=500
        break consent
        < 20=1|32=200|39=1|14=300|151=500
        < 20=0|150=D|378=5|39=0|32=0|38=800|14=300|151=500
    """,
    "W5 pending reports come before an acceptance and a cancel, but no replace": """
        port pending_reports=true
        > D 11=X|38=300|44=20.00
        < 11=X|150=A|39=A|14=0|38=300|151=300
        < 11=X|150=0|39=0
        > G 11=Y|41=X|38=200|44=20.00
        < 150=5|39=5
        > F 11=Z|41=Y|38=200
        < 11=Z|41=Y|150=6|39=6|151=200
        < 11=Z|41=Y|150=4|39=4|151=0
        > F 11=W|41=Y|38=200
        < 35=9|39=4
        > D 11=V|38=0|44=20.00
        < 150=8
    """,
    "W7 a cancel reject has the order's firm, a letter, and no reason above 1": """
        > D 11=X|38=100|44=20.00|109=SUBS
        < 150=0|109=SUBS
        > G 11=A|41=X|38=100|44=20.001
        < 35=9|11=A|41=X|39=0|109=SUBS|102=-|58=X
        > F 11=B|41=X|38=100|54=2
        < 35=9|109=SUBS|102=-|58=I
        > F 11=A|41=X|38=100
        < 35=9|109=SUBS|102=-|58=U
        > F 11=C|41=X|38=100
        < 150=4
        > F 11=D|41=C|38=100
        < 35=9|39=4|109=SUBS|102=0|58=O
        > F 11=E|41=NEVER|38=100
        < 35=9|37=Unknown|39=8|109=-|102=1|58=O
    """,
    "W8 the group comes back along the whole chain": """
        > D 11=X|38=1000|44=20.00|20107=32767
        < 150=0|20107=32767
        > G 11=Y|41=X|38=900|44=20.01
        < 150=5|20107=32767
        other 54=2|38=100|44=20.01
        < 150=1|20107=32767
        break consent
        < 20=1|20107=32767
        < 150=D|20107=32767
        > F 11=Z|41=Y|38=800
        < 150=4|20107=32767
        > D 11=W|38=100|44=20.00
        < 150=0|20107=-
    """,
    "W9 an order that improved the NBBO is 7, one that joined it first 8, and the next A": f"""
        symbol algorithm=price-time
        {QUOTED}
        > D 11=JOINS|38=100|44=20.00
        < 150=0
        > D 11=FOLLOWS|38=100|44=20.00
        < 150=0
        > D 11=IMPROVES|38=100|44=20.01
        < 150=0
        other 54=2|38=300|44=20.00
        < 11=IMPROVES|150=2|9882=7
        < 11=JOINS|150=2|9882=8
        < 11=FOLLOWS|150=2|9882=A
    """,
    "W9 a reduction keeps the flag, and a new price earns its own": f"""
        symbol algorithm=price-time
        {QUOTED}
        > D 11=X|38=400|44=20.01
        < 150=0
        > G 11=Y|41=X|38=300|44=20.01
        < 150=5
        other 54=2|38=100|44=20.00
        < 150=1|9882=7
        quote bid=20.03|ask=20.10
        > G 11=Z|41=Y|38=300|44=20.02
        < 150=5
        quote bid=20.00|ask=20.10
        other 54=2|38=100|44=20.00
        < 150=1|9882=A
    """,
    "W10 a purge takes the exact side, and its response repeats tags 1 and 109": """
        > D 11=LONG|54=2|38=100|44=20.00
        < 150=0
        > D 11=SHORT|54=5|114=N|38=100|44=20.00
        < 150=0
        > D 11=EXEMPT|54=6|114=N|38=100|44=20.00
        < 150=0
        > PQ 11=P|1=DESK|109=FIRM|22202=1|54=5
        < 35=PR|11=P|1=DESK|109=FIRM|54=5|22203=1
        < 11=SHORT|150=4
        > PQ 11=Q|1=DESK|109=FIRM|22202=1|54=2
        < 35=PR
        < 11=LONG|150=4
        > PQ 11=R|1=DESK|109=SUBS|22202=1
        < 35=PR
    """,
    "W12 tags 388 and 389 give no discretion, and 18=Q and 18=y are refused": f"""{QUOTED}
        other 54=2|38=100|44=20.04|9140=N
        > D 11=X|38=100|44=20.02|388=0|389=0.03
        < 150=0|388=-|389=-
        > D 11=Y|38=100|44=20.00|40=P|18=Q
        < 150=8|58=A|18=-
        > D 11=Z|38=100|44=20.00|59=3|18=y
        < 150=8|58=A|18=-
    """,
    "W14 a reject has the code of OUCH 5.0 too": """
        > D 11=A|38=100|44=20.001
        < 150=8|58=X|22204=29
        > D 11=B|38=0|44=20.00
        < 150=8|58=Q|22204=19
        > D 11=C|38=100|44=20.00|55=NONE
        < 150=8|58=S|22204=23
        > D 11=D|38=100|44=20.00|109=ELSE
        < 150=8|58=L|22204=12
    """,
    "W14 24X is 24EQ, and an unprotected venue OFFX": """
        quote venue=G|ask=20.05
        > D 11=X|38=100|44=20.05|76=PSCN
        < 150=0|76=PSCN
        < 150=2|382=1|375=24EQ|9882=X
        quote venue=G|ask=20.10
        quote venue=DARK|ask=20.06
        > D 11=Y|38=100|44=20.10|76=XDRK
        < 150=0
        < 150=2|31=20.06|382=1|375=OFFX|9882=X
    """,
}


def _locked_sell(flag, port="port trade_now=false"):
    """The example of C2 and C3, with our order as the hidden sell."""
    return f"""{QUOTED}
        {port}
        > D 11=X|54=2|38=100|44=20.05|{flag}
        < 150=0|{flag}
        other 38=300|44=20.05|9140=P
    """


TAKES_NOW = """
    < 11=X|150=2|32=100|31=20.05|9882=R
    shown 200@20.05
"""

ATTRIBUTES = {
    "C1 a limit past the margin is rejected, and as a replace cancels the order": """
        quote bid=39.00|ask=40.00
        > D 11=A|38=100|44=44.01
        < 150=8|58=X|22204=6
        > D 11=B|38=100|44=44.00
        < 150=0
        > G 11=C|41=B|38=100|44=44.01
        < 35=9|11=C|58=X
        < 11=B|150=4|151=0
    """,
    "C2 Post-Only locks a hidden sell": f"""{QUOTED}
        other 54=2|38=100|44=20.05|9140=N
        > D 11=X|38=300|44=20.05|9140=P
        < 150=0
        shown 300@20.05
    """,
    "C2 a port may have it cancelled rather than slid": f"""{QUOTED}
        port when_post_only_meets_away=cancel|when_post_only_meets_book=cancel
        > D 11=X|38=300|44=20.10|9140=P
        < 150=0
        < 150=4|58=F
        other 54=2|38=100|44=20.05
        > D 11=Y|38=300|44=20.05|9140=P
        < 150=0
        < 150=4|58=G
    """,
    "W15 C3 Trade Now by 18=B": _locked_sell("9140=N|18=B") + TAKES_NOW,
    "W15 C3 Trade Now by 9140=n": _locked_sell("9140=n") + TAKES_NOW,
    "W15 C3 Trade Now by 9140=m": f"""{QUOTED}
        > D 11=X|54=2|38=100|44=20.00|9140=m
        < 150=0|9140=m
        other 38=300|44=20.05|9140=W
        < 11=X|150=2|32=100|31=20.05|9882=m
    """,
    "C3 Trade Now by the port": _locked_sell("9140=N", "port trade_now=true") + TAKES_NOW,
    "C3 18=b opts out": _locked_sell("9140=N|18=b", "port trade_now=true") + "shown 300@20.05",
    "C5 a minimum that each sell must meet": """
        symbol algorithm=price-time
        port minimum_applies_to=each
        other 54=2|38=600|44=20.05
        other 54=2|38=300|44=20.05
        other 54=2|38=600|44=20.05
        > D 11=X|38=1500|44=20.05|110=500
        < 150=0
        < 150=1|32=600
        < 150=4|14=600|58=q
    """,
    "C6 a peg is accepted at its limit, and waits for a price": """
        > D 11=X|38=100|40=P|18=R|44=20.50
        < 150=0|44=20.50
        shown nothing
        quote bid=20.10|ask=20.20
        shown 100@20.10
        clock 1
    """,
    "C6 after a second without one it is cancelled": """
        > D 11=X|38=100|40=P|18=R
        < 150=0|44=-
        clock 1
        < 150=4|58=Z
    """,
    "W15 C16 random reserve": """
        > D 11=X|38=5000|44=20.00|111=500|8020=100
        < 150=0|111=500|8020=100
        shown 400@20.00 or 500@20.00 or 600@20.00
        > G 11=Y|41=X|38=5000|44=20.01
        < 150=5|111=500|8020=100
        > D 11=A|38=5000|44=20.00|111=500|8020=500
        < 150=8|58=D
        > D 11=B|38=5000|44=20.00|111=500|8020=150
        < 150=8|58=D
        > D 11=C|38=5000|44=20.00|8020=100
        < 150=8|58=D
    """,
    "W15 C17 a pegged display price": f"""{QUOTED}
        > D 11=X|38=300|44=20.06|9391=R
        < 150=0|44=20.06|9391=R
        shown 300@20.00
        other 54=2|38=100|44=20.07|9140=N
        other 54=2|38=100|44=20.06|9140=N
        < 150=1|32=100|31=20.06|44=20.06|9882=R
        quote bid=20.02|ask=20.10
        shown 200@20.02
    """,
    "W15 C17 its offset": f"""{QUOTED}
        > D 11=X|38=300|44=20.06|9391=P|9396=-0.07
        < 150=0|9391=P|9396=-0.07
        book price=20.03
        > D 11=Y|38=300|44=20.06|9392=20.01|9396=0.01
        < 150=8|58=E
        > D 11=Z|38=300|44=20.06|9391=Z
        < 150=8|58=E|9391=-
    """,
    "W12 W15 C17 discretion is tags 9392 and 44, and a replace moves either": f"""{QUOTED}
        other 54=2|38=100|44=20.04|9140=N
        other 54=2|38=100|44=20.06|9140=N
        > D 11=X|38=500|44=20.05|9392=20.02
        < 150=0|44=20.05|9392=20.02
        < 150=1|32=100|31=20.04
        shown 400@20.02
        > G 11=Y|41=X|38=500|44=20.06
        < 150=5|44=20.06|9392=20.02
        < 150=1|32=100|31=20.06
        > G 11=Z|41=Y|38=500|44=20.06|9392=20.03
        < 150=5|44=20.06|9392=20.03
        shown 300@20.03
    """,
    "W15 C17 a pegged far end": f"""{QUOTED}
        other 54=2|38=100|44=20.06|9140=N
        > D 11=X|38=300|40=P|18=P|211=-0.05|9392=20.01
        < 150=0|18=P|211=-0.05|9392=20.01|44=-
        shown 300@20.01
        quote bid=20.00|ask=20.11
        < 150=1|32=100|31=20.06
    """,
}

OFFERS = """
    other 54=2|38=100|44=20.05
    quote venue=Q|ask=20.05|ask_size=200
    quote venue=B|ask=20.05
    quote venue=N|ask=20.06|ask_size=300
"""
STRATEGIES = "PSCN PSTG PSKP PSKN PTFY TFYX PMOP PCRT XCST SCAR"  # All of which visit BX.
DIRECTED = "ISAM ISPA ISBX ISCB ISCX ISCN ISNY ISBZ ISBY ISNA ISNX ISNQ ISIX ISLT ISMX ISMI IS24"


def _for_each(names, steps):
    return "".join(steps.format(name) for name in names.split())


ROUTES = {
    "C21 the example of PSCN": f"""{OFFERS}
        > D 11=X|38=800|44=20.06|76=PSCN
        < 150=0|76=PSCN
        < 32=100|31=20.05|9882=R|382=-|375=-
        < 32=200|31=20.05|9882=Q|382=1|375=XNAS
        < 32=100|31=20.05|9882=B|382=1|375=XBOS
        < 32=300|31=20.06|9882=D|382=1|375=XNYS|151=100
        shown 100@20.06
    """,
    "C21 the example of PCRT": f"""{OFFERS}
        > D 11=X|38=800|44=20.06|76=PCRT
        < 150=0|76=PCRT
        < 32=100|9882=B
        < 32=100|9882=R
        < 32=200|9882=Q|151=400
        shown 400@20.05
    """,
    "W15 C21 every strategy routes": _for_each(
        STRATEGIES,
        """
        quote venue=B|ask=20.05
        > D 11={0}|38=100|44=20.05|76={0}
        < 150=0|76={0}
        < 150=2|375=XBOS|9882=B
        """,
    ),
    "W15 C21 every directed order is taken": _for_each(
        DIRECTED,
        """
        > D 11={0}|38=100|44=20.05|59=3|76={0}
        < 150=0|76={0}
        < 150=4|58=I
        """,
    ),
    "C21 a directed order skips our book, and must be an IOC": f"""{OFFERS}
        > D 11=X|38=300|44=20.05|59=3|76=ISNQ
        < 150=0
        < 150=1|32=200|375=XNAS|9882=Q
        < 150=4|14=200|58=I
        > D 11=Y|38=300|44=20.05|76=ISBX
        < 150=8|58=N
    """,
    "C21 the DOT strategies are refused": _for_each(
        "DOTA DOTD DOTI DOTM",
        """
        > D 11={0}|38=100|44=20.05|76={0}
        < 150=8|58=W
        """,
    ),
    "C21 a destination that is down is G, and one that refuses J": """
        quote venue=P|ask=20.05
        destination venue=P|state=down
        > D 11=X|38=100|44=20.05|59=3|76=ISPA
        < 150=8|58=G
        destination venue=P|state=refusing
        > D 11=Y|38=100|44=20.05|76=PSCN
        < 150=0
        < 150=4|58=J
        destination venue=P|state=up
    """,
}

CASES = REPORTS | ATTRIBUTES | ROUTES

STOCK_CASES = {
    "a stock port reports a peg's first rank, and none of PSX's tags": f"""{QUOTED}
        port dialect=stock|pending_reports=true
        > D 11=X|38=100|40=P|18=R B|44=20.50|20107=7
        < 150=0|44=20.50|18=R|20107=-
        < 150=D|378=3|44=20.00
        other 54=2|38=100|44=20.00
        < 150=2|9882=-
        > F 11=Y|41=X|38=100
        < 35=9|102=0|109=-|58=Too late
        > D 11=Z|38=100|44=20.001
        < 150=8|22204=-
    """,
    "a stock port keeps tags 388 and 389, and has every route": f"""{QUOTED}
        port dialect=stock
        other 54=2|38=100|44=20.04|9140=N
        > D 11=X|38=100|44=20.02|388=0|389=0.03
        < 150=0|388=0
        < 150=2|31=20.04
        > D 11=Y|38=100|44=20.10|76=SCAR
        < 150=0
        < 150=2|382=1|375=XNAS|9882=-
    """,
}

# The rest are for a venue whose child orders are away for a second.

_AWAY = """
    quote ask=20.05
    > D 11=X|38=300|44=20.05|76=PSCN
    < 150=0
"""
WAITING_CASES = {
    "C21 a cancel is answered after the child's fill": f"""{_AWAY}
        > F 11=Y|41=X|38=300
        clock 1
        < 11=X|150=1|39=1|32=100|375=XNAS
        < 11=Y|41=X|150=4|14=100|58=U
    """,
    "C21 a cancel comes too late if the child fills the order": f"""
        {_AWAY.replace("38=300", "38=100")}
        > F 11=Y|41=X|38=100
        clock 1
        < 11=X|150=2|39=2
        < 35=9|11=Y|41=X|39=2|102=0
    """,
    "C21 a child may come back unfilled, which is not reported": f"""{_AWAY}
        shown nothing
        quote ask=20.10
        clock 1
        shown 300@20.05
    """,
    "C21 a replace waits, and so does a cancel that names it": f"""{_AWAY}
        > G 11=Y|41=X|38=500|44=20.01
        > F 11=Z|41=Y|38=500
        clock 1
        < 11=X|150=1|14=100
        < 11=Y|41=X|150=5|39=1|38=500|44=20.01|151=400
        < 11=Z|41=Y|150=4|14=100
    """,
    "C21 every request that waited gets one answer, in the order of arrival": f"""{_AWAY}
        > G 11=A|41=X|38=300|44=20.001
        > G 11=B|41=X|38=200|44=20.05
        > F 11=C|41=X|38=200
        > F 11=B|41=X|38=200
        < 35=9|11=B|434=1|58=U
        clock 1
        < 11=X|150=1
        < 35=9|11=A|434=2|58=X
        < 11=B|150=5|38=200|151=100
        < 35=9|11=C|39=1|102=1
        shown 100@20.05
    """,
    "C21 a cancel waits again if the replace before it sends a new child": f"""{_AWAY}
        quote venue=N|ask=20.06
        > G 11=Y|41=X|38=300|44=20.06
        > F 11=Z|41=Y|38=300
        clock 1
        < 11=X|150=1|375=XNAS
        < 11=Y|150=5
        clock 1
        < 11=Y|150=1|375=XNYS
        < 11=Z|150=4|14=200
    """,
    "W5 C21 a fill while a cancel is pending has that status": """
        port pending_reports=true
        quote ask=20.05
        > D 11=X|38=300|44=20.05|76=PSCN
        < 150=A
        < 150=0
        > F 11=Y|41=X|38=300
        < 11=Y|41=X|150=6|39=6|151=300
        clock 1
        < 11=X|150=1|39=6|32=100
        < 11=Y|41=X|150=4|39=4|14=100
    """,
    "W10 C21 a purge waits too": f"""{_AWAY}
        > PQ 11=P|1=DESK|109=FIRM|22202=1
        < 35=PR|22203=1
        clock 1
        < 150=1|32=100
        < 11=X|150=4|14=100
    """,
    "C21 a stock port's cancel waits in the same way": f"""
        port dialect=stock
        {_AWAY}
        > F 11=Y|41=X|38=300
        clock 1
        < 11=X|150=1|9882=-
        < 11=Y|150=4
    """,
}
