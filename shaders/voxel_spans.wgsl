// The rows of a layer that a face may cross: never too few. The twin of `findSpans` in
// simd/voxel_rows.ts.

fn filter_item(cut: Item) -> i32 {
  let corners = corners_of(cut);
  let anchor = corners.y[0];
  let y = vec3f(corners.y - anchor);
  let z = vec3f(corners.z - plane_of(cut));

  // Each edge is clipped to a sheet about the plane, as thick as its heights are uncertain.
  let sheet = (abs(z) + abs(z.yzx)) * (4 * ULP) + SNAP_ERROR;
  let rise = z.yzx - z;
  let divisor = select(rise, vec3f(1e-3), rise == vec3f(0));
  let first = y + saturate((-sheet - z) / divisor) * (y.yzx - y);
  let second = y + saturate((sheet - z) / divisor) * (y.yzx - y);
  let is_clear = (min(z, z.yzx) > sheet) | (max(z, z.yzx) < -sheet);
  let margin = SNAP_ERROR + 16 * ULP * (greatest(y) - least(y));
  let low = least(select(min(first, second), vec3f(1e10), is_clear)) - margin;
  let high = greatest(select(max(first, second), vec3f(-1e10), is_clear)) + margin;

  let first_row = count_up_to(1, anchor + i32(low) - 2);
  let end_row = count_up_to(1, anchor + i32(high) + 1);
  return (first_row << 16) | (1 + max(end_row - first_row, 0));
}
