// The body of soft_body.scn, in millimetres. Remesh it with: gmsh -3 octopus.geo -o octopus.msh
SetFactory("OpenCASCADE");

// An arm tapers along a curve that bends ever more sharply.
x = 10; z = 0; heading = 0;
For i In {0:10}
  Circle(i + 1) = {0, 0, 0, 11.5 - 0.8 * i};
  Rotate {{0, 1, 0}, {0, 0, 0}, Pi / 2 - heading} { Curve{i + 1}; }
  Translate {x, -2 * Sqrt(i), z} { Curve{i + 1}; }
  Wire(i + 1) = {i + 1};
  x += 13 * Cos(heading + 0.017 * i);
  z += 13 * Sin(heading + 0.017 * i);
  heading += 0.034 * i;
EndFor
ThruSections(1) = {1:11};
For i In {1:7}
  Rotate {{0, 1, 0}, {0, 0, 0}, i * Pi / 4} { Duplicata { Volume{1}; } }
EndFor

// The head.
Sphere(9) = {0, 0, 0, 36};
Rotate {{1, 0, 0}, {0, 0, 0}, Pi / 2} { Volume{9}; }
Translate {0, 16, 0} { Volume{9}; }

BooleanUnion(10) = { Volume{9}; Delete; }{ Volume{1:8}; Delete; };
Physical Volume("body") = {10};

Mesh.MeshSizeFromCurvature = 7;
Mesh.MeshSizeMin = 4.5;
Mesh.MeshSizeMax = 9;
Mesh.OptimizeNetgen = 1;
Mesh.MshFileVersion = 2.2;
