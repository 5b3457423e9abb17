% Twelve classes need four teachers each, and eleven teachers take four classes each.
include "nvalue_fn.mzn";
array[1..12, 1..5] of var 1..11: teacher;
constraint forall(c in 1..12)(nvalue(row(teacher, c)) >= 4);
constraint forall(t in 1..11)(sum(c in 1..12)(exists(j in 1..5)(teacher[c, j] = t)) <= 4);
solve satisfy;
