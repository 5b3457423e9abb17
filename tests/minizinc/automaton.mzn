% Regular, which our library writes as tables.
include "globals.mzn";
array[0..4] of var 1..2: x;
array[1..3] of var 0..1: y;
constraint regular(x, 3, 2, [| 1, 2 | 1, 3 | 1, 0 |], 1, {1, 3});
constraint regular(y, 2, 0..1, array2d(1..2, 0..1, [1, 2, 2, 1]), 1, {2}) /\ y[1] + 1 = x[0];
solve satisfy;
