// The entry point of a filter that defines `Item` and `filter_item`. A result of 0 is unsure.

@group(0) @binding(0) var<storage, read> items: array<Item>;
// Cleared beforehand, so that an item which never finishes stays unsure.
@group(0) @binding(1) var<storage, read_write> results: array<i32>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= arrayLength(&results) {
    return;
  }
  let result = filter_item(items[id.x]);
  results[id.x] = select(0, result, loops_ran_in_full(u32(result)));
}
