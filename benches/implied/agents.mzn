% Forty tasks for six agents with limited time, at the least cost.
array[1..40, 1..6] of int: cost = array2d(1..40, 1..6,
  [10 + (7919 * i * i + 104729 * i * j + 1299709 * j * j) mod 10007 mod 41 | i in 1..40, j in 1..6]);
array[1..40, 1..6] of int: time = array2d(1..40, 1..6,
  [5 + (6007 * i * i + 104729 * i * j + 1299709 * j * j) mod 10007 mod 21 | i in 1..40, j in 1..6]);
array[1..40] of var 1..6: agent;
constraint forall(a in 1..6)(sum(t in 1..40)(time[t, a] * (agent[t] = a)) <= 80);
solve minimize sum(t in 1..40)(cost[t, agent[t]]);
