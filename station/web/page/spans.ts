import { button, element } from './dom.js';

const SPANS = { Hour: 'hours=1', Day: 'hours=24', Week: 'hours=168', Month: 'hours=720', All: '' };

/** The buttons that say how far back a chart reaches. `query` is the parameter for the one that is pressed. */
export function spanChoice(
  first: keyof typeof SPANS,
  onPick: () => void,
): { root: HTMLElement; query: string } {
  const choice = { root: element('div', 'choices'), query: SPANS[first] };
  for (const [label, query] of Object.entries(SPANS)) {
    const pick = (): void => {
      choice.query = query;
      for (const other of choice.root.children) other.setAttribute('aria-pressed', String(other === made));
      onPick();
    };
    const made = button(label, pick, { 'aria-pressed': String(label === first) });
    choice.root.append(made);
  }
  return choice;
}
