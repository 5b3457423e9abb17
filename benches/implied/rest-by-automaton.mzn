% Nobody works five days in a row, so 30 nurses cannot fill 26 shifts a day.
include "globals.mzn";
int: N = 30;
int: D = 42;
array[1..N, 1..D] of var 1..3: x;
array[1..7, 1..3] of int: next = [| 1, 2, 6 | 1, 3, 6 | 1, 4, 6 | 1, 5, 6 | 1, 0, 0 | 1, 0, 7 | 1, 0, 0 |];
constraint forall(n in 1..N)(regular(x[n, ..], 7, 3, next, 1, 1..7));
constraint forall(d in 1..D)(count(x[.., d], 2) >= 18 /\ count(x[.., d], 3) >= 8);
solve satisfy;
