// Mesa's lavapipe gives all of a shader's loops one budget of 65,535 turns. Once that is spent,
// every loop ends after a single turn, with no error. So if one last loop still makes all of its
// turns, none before it was cut short.
//
// `seed` must be known only at run time, or the compiler would unroll this loop away.
fn loops_ran_in_full(seed: u32) -> bool {
  var bits = (seed & 3u) | 4u;
  while (bits & 0x100u) == 0u {
    bits += (bits >> 1u) | 1u;
  }
  return bits >= 0x100u;
}
