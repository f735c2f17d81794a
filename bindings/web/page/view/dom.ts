// Builds the page from elements and text nodes. Nothing here or elsewhere parses a string as HTML.

export type Child = Node | string | null | false;

/** An element, named like `"div.notice.error"`. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  name: Tag | `${Tag}.${string}`,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const [tag, ...classes] = name.split(".");
  const made = document.createElement(tag as Tag);
  if (classes.length > 0) made.classList.add(...classes);
  fill(made, ...children);
  return made;
}

/** Replaces the children, leaving out those that are null or false. */
export function fill(parent: Element, ...children: Child[]): void {
  parent.replaceChildren(...children.filter((child) => child !== null && child !== false));
}

/** The second click of a double click does nothing, so that nothing is done twice. */
export function onPress(control: HTMLElement, action: () => void): void {
  control.addEventListener("click", ({ detail: clicks }) => {
    if (clicks < 2) action();
  });
}

export function button(label: string, onClick: () => void, isPrimary = false): HTMLButtonElement {
  const made = element("button", label);
  made.type = "button";
  made.classList.toggle("primary", isPrimary);
  onPress(made, onClick);
  return made;
}

/** An element of index.html. */
export function byId<Kind extends HTMLElement>(id: string, kind: new () => Kind): Kind {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no ${kind.name} called ${id}`);
  return found;
}
