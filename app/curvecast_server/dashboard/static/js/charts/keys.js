// Moving along a grid with the keyboard.

/** Return where a key moves from `index`, maybe past an end; or null if it is not such a key. */
export function steppedBy(event, index, length) {
  const page = Math.ceil(length / 12);
  const steps = {
    ArrowLeft: -1,
    ArrowDown: -1,
    ArrowRight: 1,
    ArrowUp: 1,
    PageDown: -page,
    PageUp: page,
    Home: -length,
    End: length,
  };
  if (!(event.key in steps) || event.altKey || event.ctrlKey || event.metaKey) return null;
  event.preventDefault();
  event.stopPropagation();
  return index + steps[event.key];
}
