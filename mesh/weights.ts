/**
 * A sample's barycentric weights are whole numbers over this sum, so that it is a rational point
 * exactly in its face. The factor 3 makes the centroid one. AssemblyScript compiles this file too.
 */
export const WEIGHT_SUM = 3 << 24;
