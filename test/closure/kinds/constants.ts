export const first = 1;
export const second = [2];
export const third = (): number => first + 2;
