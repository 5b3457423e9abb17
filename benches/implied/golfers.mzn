% A golfer has fifteen others to meet, and would meet eighteen in six weeks.
array[1..16, 1..6] of var 1..4: group;
constraint forall(w in 1..6, g in 1..4)(sum(p in 1..16)(group[p, w] = g) = 4);
constraint forall(a, b in 1..16 where a < b)(sum(w in 1..6)(group[a, w] = group[b, w]) <= 1);
solve satisfy;
