% 21 large classes, two large rooms and ten times.
include "globals.mzn";
array[1..6] of int: seats = [40, 120, 60, 150, 30, 80];
array[1..45] of var 1..10: time;
array[1..45] of var 1..6: room;
constraint alldifferent([6 * time[c] + room[c] | c in 1..45]);
constraint forall(c in 1..21)(seats[room[c]] >= 100);
solve satisfy;
