// One triangle in the section plane, large enough to cover the model.

uniform mat4 projection;
uniform mat4 view;
uniform vec4 section;

void main() {
  vec2 corner = vec2(gl_VertexID == 1 ? 5 : -1, gl_VertexID == 2 ? 5 : -1);
  vec3 place = -section.w * section.xyz + corner.x * section.yzx + corner.y * section.zxy;
  gl_Position = projection * view * vec4(place, 1);
}
