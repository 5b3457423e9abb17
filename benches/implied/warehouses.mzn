% Fifty shops, each supplied by an open warehouse that has at most seven.
array[1..50, 1..16] of int: cost = array2d(1..50, 1..16,
  [1 + (7919 * i * i + 104729 * i * j + 1299709 * j * j) mod 10007 mod 200 | i in 1..50, j in 1..16]);
array[1..16] of int: rent = [100 + (6007 * i * i) mod 10007 mod 201 | i in 1..16];
array[1..50] of var 1..16: supplier;
array[1..16] of var bool: open;
constraint forall(s in 1..50)(open[supplier[s]]);
constraint forall(w in 1..16)(sum(s in 1..50)(supplier[s] = w) <= 7);
solve minimize sum(s in 1..50)(cost[s, supplier[s]]) + sum(w in 1..16)(rent[w] * open[w]);
