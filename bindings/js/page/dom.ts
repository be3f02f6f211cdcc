// All of the page's content is made here, from text nodes. So no input can become markup.

/** A file may hold a label of a megabyte, whose layout would freeze the page. */
const LONGEST_TEXT = 800;

type Child = Node | string | false | null | undefined;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  for (const child of children) {
    if (child) made.append(typeof child === "string" ? shown(child) : child);
  }
  return made;
}

/** The marks that change the direction of writing could turn the digits beside them round. */
function shown(text: string): string {
  const short = text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}…` : text;
  return short.replace(/\p{Bidi_Control}/gu, "\ufffd");
}

export function byId<Kind extends HTMLElement>(id: string, kind: new () => Kind): Kind {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no ${id}`);
  return found;
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

export function faultNote(error: unknown): HTMLElement {
  return element("p", "fault", error instanceof Error ? error.message : String(error));
}
