export interface ChartGroup {
  readonly label: string;
  readonly seconds: readonly number[];
}

const COLOURS = ['#d9541e', '#3b6ea5', '#7a8794', '#c9b037'];
const [WIDTH, LEFT, BAR, GAP, TOP] = [760, 90, 13, 14, 64];

/** Grouped bars as SVG. Each group has its own scale, on which its slowest bar fills the width. */
export function barChart(
  title: string,
  series: readonly string[],
  groups: readonly ChartGroup[],
): string {
  const groupHeight = series.length * BAR + GAP;
  const height = TOP + groups.length * groupHeight;
  const rect = (x: number, y: number, width: number, index: number): string =>
    `<rect x="${x}" y="${y}" width="${width.toFixed(1)}" height="${BAR - 2}" rx="2" fill="${COLOURS[index]}"/>`;
  const legend = series.map(
    (name, i) =>
      `${rect(LEFT + i * 130, 36, BAR - 2, i)}<text x="${LEFT + i * 130 + 16}" y="46">${name}</text>`,
  );
  const bars = groups.flatMap(({ label, seconds }, group) => {
    const top = TOP + group * groupHeight;
    const scale = (WIDTH - LEFT - 70) / Math.max(...seconds);
    const middle = top + (series.length * BAR) / 2 + 3;
    return [
      `<text x="${LEFT - 10}" y="${middle}" text-anchor="end" font-weight="600">${label}</text>`,
      ...seconds.map((value, i) => {
        const [y, end] = [top + i * BAR, (LEFT + value * scale + 6).toFixed(1)];
        return `${rect(LEFT, y, value * scale, i)}<text x="${end}" y="${y + 10}" font-size="11">${value.toFixed(1)} s</text>`;
      }),
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" width="${WIDTH}" font-family="sans-serif" font-size="12" fill="#222">`,
    `<rect width="${WIDTH}" height="${height}" fill="#fff"/>`,
    `<text x="${LEFT}" y="22" font-size="14" font-weight="600">${title}</text>`,
    ...legend,
    ...bars,
    '</svg>\n',
  ].join('\n');
}
