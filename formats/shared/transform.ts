/** An affine map: three rows of x, y, z factors and an offset. */
export type Transform = readonly number[];

export const IDENTITY: Transform = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0];

export function scaling(x: number, y: number = x, z: number = x): Transform {
  return [x, 0, 0, 0, 0, y, 0, 0, 0, 0, z, 0];
}

export function translation(x: number, y: number, z: number): Transform {
  return [1, 0, 0, x, 0, 1, 0, y, 0, 0, 1, z];
}

/** Quarter turns are exact, so that faces which were level stay level. */
export function rotation(axis: number, degrees: number): Transform {
  const angle = degrees * Math.PI / 180,
    tidy = (value: number): number => degrees % 90 === 0 ? Math.round(value) : value;
  const matrix = [...IDENTITY], first = (axis + 1) % 3, second = (axis + 2) % 3;
  matrix[5 * first] = matrix[5 * second] = tidy(Math.cos(angle));
  matrix[4 * second + first] = tidy(Math.sin(angle));
  matrix[4 * first + second] = -tidy(Math.sin(angle));
  return matrix;
}

/** The last is applied first. */
export function compose(...transforms: Transform[]): Transform {
  return transforms.reduce((outer, inner) =>
    outer.map((_, at) => {
      const row = at & ~3, column = at & 3;
      return outer[row] * inner[column] + outer[row + 1] * inner[4 + column] +
        outer[row + 2] * inner[8 + column] + (column === 3 ? outer[at] : 0);
    })
  );
}

export function mirrors(m: Transform): boolean {
  return m[0] * (m[5] * m[10] - m[6] * m[9]) - m[1] * (m[4] * m[10] - m[6] * m[8]) +
      m[2] * (m[4] * m[9] - m[5] * m[8]) < 0;
}
