% Data, and plain definitions that use no global, for the cases in tests/minizinc.rs.
enum Colour = {Red, Green, Blue};
enum Light = {Off, On};

% Automata over 1..2, over 0..2 and, nondeterministic, over each again.
array[int, int] of int: dfa = [| 2, 1 | 3, 0 | 3, 2 |];
array[int, int] of int: dfa_from_0 = array2d(1..2, 0..2, [2, 1, 0, 1, 0, 2]);
array[int, int] of set of int: nfa = [| {1, 2}, {1} | {}, {3} | {3}, {} |];
array[int, int] of set of int: nfa_from_0 = array2d(1..2, 0..2, [{1, 2}, {}, {1}, {}, {2}, {1, 2}]);
array[int, int] of int: price = [| 1, 0 | 0, 5 | 1, -1 |];

array[int] of int: weights = array1d(-1..1, [2, 1, 3]);

function var int: times(array[int] of var int: xs, var int: value) = sum(x in xs)(bool2int(x - value = 0));

function var int: kinds(array[int] of var int: xs) =
  sum(i in index_set(xs))(forall(j in index_set(xs) where j < i)(xs[j] != xs[i]));

predicate differ(array[int] of var int: xs, set of int: except) =
  forall(i, j in index_set(xs) where i < j)(xs[i] != xs[j] \/ xs[i] in except);

predicate undoes(array[int] of var int: f, array[int] of var int: g) =
  forall(i in index_set(f))(exists(j in index_set(g))(f[i] = j /\ g[j] = i));

function var int: load_of(array[int] of var int: bins, var int: bin) =
  sum(i in index_set(bins))(weights[i] * (bins[i] = bin));

% Whether some run from state `q` reads the rest of the word, from position `at`, and ends in F.
predicate runs(array[int] of var int: word, int: at, array[int, int] of set of int: d, int: q, set of int: F) =
  if at > length(word) then
    q in F
  else
    exists(s in index_set_2of2(d), next in d[q, s])(array1d(word)[at] = s /\ runs(word, at + 1, d, next, F))
  endif;

predicate accepts(array[int] of var int: word, array[int, int] of int: d, set of int: F) =
  runs(word, 1, array2d(index_set_1of2(d), index_set_2of2(d), [{q} diff {0} | q in d]), 1, F);

% The same for `dfa`, with a total for the `price` of each transition.
predicate costs(array[int] of var int: word, int: at, int: q, set of int: F, var int: total) =
  if at > length(word) then
    q in F /\ total = 0
  else
    exists(s in 1..2 where dfa[q, s] > 0)(
      array1d(word)[at] = s /\ costs(word, at + 1, dfa[q, s], F, total - price[q, s])
    )
  endif;

predicate precedes(array[int] of var int: xs, int: earlier, int: later) =
  forall(i in index_set(xs))(xs[i] = later -> exists(j in index_set(xs) where j < i)(xs[j] = earlier));

function var int: load_at(
  int: time, array[int] of var int: start, array[int] of var int: duration, array[int] of int: demand
) =
  sum(i in index_set(start))(demand[i] * (start[i] <= time /\ time < start[i] + duration[i]));
