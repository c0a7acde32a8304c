/** Makes a function as a user would write it. The function is called with 3. */
export type Kind = () => (n: number) => unknown;

export type Kinds = Record<string, Kind>;
