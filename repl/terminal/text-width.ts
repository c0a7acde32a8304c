const ASCII = /^[\n -~]*$/;

let segmenter: Intl.Segmenter | undefined;

/** The text in pieces that the cursor steps over whole. */
export function graphemes(text: string): string[] {
  if (ASCII.test(text)) return text.split('');
  segmenter ??= new Intl.Segmenter();
  return Array.from(segmenter.segment(text), ({ segment }) => segment);
}

/** The columns that one line of text takes in a terminal. */
export function widthOf(text: string): number {
  if (ASCII.test(text)) return text.length;
  return (require('string-width') as (text: string) => number)(text);
}

/** The start of a line that fits in `columns`. */
export function clip(text: string, columns: number): string {
  let width = 0;
  return graphemes(text.slice(0, columns * 8))
    .filter((grapheme) => (width += widthOf(grapheme)) <= columns)
    .join('');
}
