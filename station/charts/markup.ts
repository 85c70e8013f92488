// HTML and SVG in which text stays text: only the `markup` template makes tags.
import type { Interval } from './numbers.js';

export type TableCell = Content | Interval;

/** A table or a figure, as it was before it became text. */
export type Exhibit =
  { header: readonly Content[]; rows: readonly (readonly TableCell[])[] } | { charts: readonly Markup[] };

export class Markup {
  constructor(
    readonly source: string,
    /** Those within it, in order. */
    readonly exhibits: readonly Exhibit[] = [],
  ) {}
}

/** Null, undefined and false leave nothing, so `${isOn && markup`…`}` works. */
export type Content = Markup | string | number | null | undefined | false | readonly Content[];

const ENTITIES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};
/** XML allows no other control characters, even as entities. */
const ILLEGAL_IN_XML = /(?![\t\n\r])\p{Cc}/gu;

/** Safe between tags and inside a quoted attribute. */
function escapeText(text: string): string {
  return text.replace(/[&<>"']/g, (character) => ENTITIES[character]).replace(ILLEGAL_IN_XML, '\ufffd');
}

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (content === null || content === undefined || content === false) return '';
  return typeof content === 'object' ? content.map(sourceOf).join('') : escapeText(String(content));
}

/** What a reader sees of it. Every `<` in a source starts a tag, as text has none left. */
export function textOf(content: Content): string {
  const characters = new Map(Object.entries(ENTITIES).map(([character, entity]) => [entity, character]));
  return sourceOf(content)
    .replace(/<[^>]*>/g, '')
    .replace(/&[#\w]+;/g, (entity) => characters.get(entity) ?? entity);
}

export function exhibitsIn(content: Content): readonly Exhibit[] {
  if (content instanceof Markup) return content.exhibits;
  return Array.isArray(content) ? content.flatMap(exhibitsIn) : [];
}

export function markup(tags: TemplateStringsArray, ...contents: Content[]): Markup {
  const source = tags.reduce((before, tag, index) => before + sourceOf(contents[index - 1]) + tag);
  return new Markup(source, exhibitsIn(contents));
}
