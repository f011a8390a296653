// Where the user is, kept in the page's address so that a reload or a link comes back to it.

const read = () => new URLSearchParams(location.hash.slice(1));

export const placeOf = (name) => read().get(name) ?? "";

function withChanges(changes) {
  const place = read();
  for (const [name, value] of Object.entries(changes)) value ? place.set(name, value) : place.delete(name);
  return `#${place}`;
}

/** A step that Back undoes. */
export const goTo = (changes) => (location.hash = withChanges(changes));

/** No step: Back goes to where the user was before. */
export const stayAt = (changes) => history.replaceState(null, "", withChanges(changes));
