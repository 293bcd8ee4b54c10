// A bank of area 64 in two zones that face opposite ways: quadrilaterals, and triangles.
// The meshes are from Gmsh 4.8: gmsh -2 bank.geo -format msh22 -order 1, and so on.
Point(1) = {0, 0, 0, 4}; Point(2) = {12, 0, 0, 4}; Point(3) = {20, 0, 0, 4}; Point(4) = {12, 4, 0, 4}; Point(5) = {0, 4, 0, 4};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5}; Line(5) = {5, 1}; Line(6) = {2, 4};
Curve Loop(1) = {1, 6, 4, 5}; Plane Surface(1) = {1}; Recombine Surface{1};
Curve Loop(2) = {6, -3, -2}; Plane Surface(2) = {2};
Physical Curve("the base") = {1, 2}; Physical Curve(7) = {5}; Physical Point("toe") = {3};
Physical Surface("fill") = {1, 2}; Physical Surface("core") = {1};
