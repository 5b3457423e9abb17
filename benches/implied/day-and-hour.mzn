% 31 lessons in five days of six hours.
array[1..31] of var 1..5: day;
array[1..31] of var 1..6: hour;
constraint forall(a, b in 1..31 where a < b)(day[a] != day[b] \/ hour[a] != hour[b]);
solve satisfy;
