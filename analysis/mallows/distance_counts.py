"""How many rankings of n items lie at each distance from a given one, exactly.

Counts pass 64 bits at 21 items, so they are Python integers until the caller takes logarithms.
"""

import math
from itertools import accumulate, combinations

import numpy as np

SPEARMAN_EXACT_ITEMS = 16


def footrule(n: int) -> list[int]:
    """Scan the positions, keeping how many earlier items still wait for a later rank.

    With `waiting` of them, 2 * waiting arcs cross the next boundary, each adding 1 to the distance.
    The counts by half distance are the digits of one long integer, so a shift moves them all.
    """
    bits, ways = math.factorial(n).bit_length(), [1]
    for left in reversed(range(n)):
        following = [0] * (min(len(ways), left) + 1)
        for waiting, counts in enumerate(ways):
            for change, choices in ((-1, waiting**2), (0, 2 * waiting + 1), (1, 1)):
                if 0 <= waiting + change <= left:
                    following[waiting + change] += counts * choices
        ways = [counts << (bits * waiting) for waiting, counts in enumerate(following)]
    digit = (1 << bits) - 1
    return [0 if d % 2 else (ways[0] >> (bits * d // 2)) & digit for d in range(n * n // 2 + 1)]


def spearman(n: int) -> list[int]:
    """Fill ranks from the top; what the next item adds depends only on the set already placed."""
    size = (n**3 - n) // 3 + 1
    layer = {frozenset[int](): np.eye(1, size, dtype=np.int64)[0]}
    for rank in range(n):
        following = {}
        for placed in map(frozenset, combinations(range(n), rank + 1)):
            counts = np.zeros(size, np.int64)
            for item in placed:
                added = (item - rank) ** 2
                counts[added:] += layer[placed - {item}][: size - added]
            following[placed] = counts
        layer = following
    return [int(count) for count in layer[frozenset(range(n))]]


def kendall(n: int) -> list[int]:
    """The k-th item inserted adds any of 0 to k - 1 inversions."""
    counts = [1]
    for k in range(2, n + 1):
        sums = [0] * k + list(accumulate(counts + [0] * (k - 1)))
        counts = [sums[d + k] - sums[d] for d in range(len(counts) + k - 1)]
    return counts


def cayley(n: int) -> list[int]:
    """Item k + 1 starts a cycle, or joins one after any of k items at the cost of a swap."""
    counts = [1]
    for k in range(1, n):
        counts = [same + k * less for same, less in zip([*counts, 0], [0, *counts], strict=True)]
    return counts


def hamming(n: int) -> list[int]:
    """Choose the items that move, then derange them."""
    derangements = [1]
    for d in range(1, n + 1):
        derangements.append(d * derangements[-1] + (-1) ** d)
    return [math.comb(n, d) * derangements[d] for d in range(n + 1)]


def ulam(n: int) -> list[int]:
    """The distance is n less the longest increasing subsequence.

    Hook lengths would need all 190 million partitions of 100. Instead, Gessel's identity: the
    determinant D_k = det I_(i-j)(2t) generates the rankings with no increasing subsequence longer
    than k, and D_(k+1) D_(k-1) / D_k^2 = 1 - x_k^2, where x follows the discrete Painlevé II
    recurrence x_(k+1) + x_(k-1) = -k x_k / (t (1 - x_k^2)). Series are held as coefficients of
    t^m / m!, which keeps them whole numbers.
    """
    terms = 2 * n + 1
    binomials = [[math.comb(m, k) for k in range(m + 1)] for m in range(terms)]

    def coefficient(a: list[int], b: list[int], m: int) -> int:
        pairs = zip(binomials[m], a, reversed(b[: m + 1]), strict=False)
        return sum(ways * x * y for ways, x, y in pairs if x and y)

    def times(a: list[int], b: list[int]) -> list[int]:
        return [coefficient(a, b, m) for m in range(terms)]

    def over(a: list[int], b: list[int]) -> list[int]:
        quotient: list[int] = []
        for m in range(terms):
            quotient.append(a[m] - coefficient(quotient, b, m))
        return quotient

    one = [1] + [0] * (terms - 1)
    bessel0 = [0 if m % 2 else math.comb(m, m // 2) for m in range(terms)]
    bessel1 = [math.comb(m, m // 2) if m % 2 else 0 for m in range(terms)]
    previous, x = one, [-c for c in over(bessel1, bessel0)]
    determinant = ratio = bessel0
    at_most = [0]
    for k in range(1, n + 1):
        at_most.append(determinant[-1] // math.comb(2 * n, n))
        factor = [a - b for a, b in zip(one, times(x, x), strict=True)]
        ratio = times(ratio, factor)
        determinant = times(determinant, ratio)
        # Dividing by t loses x's last term; x_k starts at t^k, so x_k^2 never needs it.
        scaled = [*over(x, factor), 0]
        previous, x = x, [-k * scaled[m + 1] // (m + 1) - previous[m] for m in range(terms)]
    return [at_most[n - d] - at_most[n - d - 1] for d in range(n)]
