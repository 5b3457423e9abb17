% Sixteen tasks, with a flag for the order of each two, are longer than the time that they have.
array[1..16] of int: length = [5 + (7 * i * i) mod 31 | i in 1..16];
array[1..16] of var 0..sum(length): start;
array[1..16, 1..16] of var bool: before;
constraint forall(i in 1..16)(start[i] + length[i] < sum(length));
constraint forall(i, j in 1..16 where i < j)(
  (before[i, j] -> start[i] + length[i] <= start[j]) /\ (not before[i, j] -> start[j] + length[j] <= start[i])
);
solve satisfy;
