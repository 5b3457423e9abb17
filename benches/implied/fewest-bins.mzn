% Fifty items in the fewest bins.
array[1..50] of int: size = [15 + (7919 * i * i) mod 10007 mod 46 | i in 1..50];
array[1..50] of var 1..24: bin;
constraint forall(b in 1..24)(sum(i in 1..50 where bin[i] = b)(size[i]) <= 100);
solve minimize max(bin);
