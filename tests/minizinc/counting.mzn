% The counting globals, together.
include "globals.mzn";
array[1..5] of var 0..3: x;
array[1..2] of var 0..5: counts;
var 1..5: kinds;
var 0..3: common;
constraint nvalue(kinds, x) /\ kinds >= 3 /\ among(2, x, {1, 2});
constraint global_cardinality(x, [0, 3], counts) /\ global_cardinality(x, [1, 2], [0, 1], [1, 2]);
constraint global_cardinality_closed(x[1..2], [0, 1, 2], [0, 0, 0], [1, 1, 2]);
constraint count(x, common) >= 2 /\ count(x, 3) < 3 /\ count(x, 0) != 0 /\ count(x, 2) > 0;
constraint count(x, 0) <= 2 /\ count(x[3..5], 3, 1);
constraint alldifferent_except_0(x[1..3]) /\ alldifferent_except(x[4..5], {0, 2}) /\ all_different([x[1], x[5]]);
solve satisfy;
