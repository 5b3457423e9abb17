% Eleven teams of four, from 43 people.
array[1..11] of var set of 1..43: team;
constraint forall(t in 1..11)(card(team[t]) = 4);
constraint forall(a, b in 1..11 where a < b)(team[a] intersect team[b] = {});
solve satisfy;
