type Child = Node | string | false | undefined;

/** A new element. Strings among its children become text, never markup. */
export function make<K extends keyof HTMLElementTagNameMap>(tag: K, className = '', ...children: Child[]) {
  const element = document.createElement(tag);
  element.className = className;
  fill(element, ...children);
  return element;
}

export function fill(parent: Element, ...children: Child[]): void {
  parent.replaceChildren(...children.filter((child) => child !== false && child !== undefined));
}

export function button(className: string, onPress: () => void, ...children: Child[]): HTMLButtonElement {
  const element = make('button', className, ...children);
  element.addEventListener('click', onPress);
  return element;
}

/** One of the elements in body.html. */
export function part<E extends HTMLElement = HTMLElement>(id: string): E {
  return document.getElementById(id) as E;
}

export function countFiles(count: number): string {
  return `${count.toLocaleString('en')} ${count === 1 ? 'file' : 'files'}`;
}
