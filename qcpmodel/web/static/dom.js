export const byId = (id) => document.getElementById(id);

// Strings among the children become text nodes, so a label is never markup.
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export function save({ name, data }) {
  const url = URL.createObjectURL(new Blob([Uint8Array.from(atob(data), (each) => each.charCodeAt(0))]));
  make("a", { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

// A tab has its own copy. A new tab starts from whichever was stored last.
export function recall(key) {
  try {
    return JSON.parse(sessionStorage[key] ?? localStorage[key]);
  } catch {
    return {};
  }
}

// Where there is no room for all of it, the `essential` part is stored. False if that fails too.
export function remember(key, all, essential) {
  for (const value of [all, essential]) {
    try {
      sessionStorage[key] = JSON.stringify(value);
      localStorage[key] = sessionStorage[key];
      return true;
    } catch {
      continue;
    }
  }
  return false;
}
