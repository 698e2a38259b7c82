// Hatches the cut through the material.

#ifdef PICKING
out ivec4 picked;

void main() {
  picked = ivec4(0);
}
#else
out vec4 colour;

void main() {
  float stripe = smoothstep(0.6, 1.6, abs(mod(gl_FragCoord.x - gl_FragCoord.y, 10.0) - 5.0));
  colour = vec4(mix(vec3(0.55, 0.58, 0.63), vec3(0.84, 0.86, 0.89), stripe), 1);
}
#endif
