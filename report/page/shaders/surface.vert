// Draws the mesh from textures, three vertices a face, so that every pixel knows its face.

uniform mat4 projection;
uniform mat4 view;
uniform sampler2D positions;
uniform isampler2D triangles;
uniform isampler2D faceFlags;
uniform isampler2D firstCorners;

out vec3 place;
// The distance along the face's longest edge, and the weight of the corner across from it.
centroid out vec2 onFace;
flat out float apex;
flat out vec3 normal;
flat out int face;
flat out int flags;

void main() {
  face = gl_VertexID / 3;
  flags = FETCH(faceFlags, face).r;
  ivec3 vertices = FETCH(triangles, face).rgb;
  int first = FETCH(firstCorners, face).r;
  vec3 a = FETCH(positions, vertices[first]).rgb;
  vec3 b = FETCH(positions, vertices[(first + 1) % 3]).rgb;
  vec3 c = FETCH(positions, vertices[(first + 2) % 3]).rgb;
  apex = clamp(dot(c - a, b - a) / max(dot(b - a, b - a), 1e-30), 1e-6, 1.0 - 1e-6);
  normal = mat3(view) * normalize(cross(b - a, c - a));

  int corner = gl_VertexID % 3;
  if ((flags & FACE_FLIPPED) != 0) corner = 2 - corner;
  place = corner == 0 ? a : corner == 1 ? b : c;
  onFace = corner == 2 ? vec2(apex, 1) : vec2(corner, 0);
  gl_Position = projection * view * vec4(place, 1);
}
