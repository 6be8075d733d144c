"""Follow-through in the bank's transform problems. Each case is worked without the solvers."""

import pytest

from tests.bank.variants import bank_variant

# problem, seed, the slips, the later part, an answer that follows from them, one that does not
CASES = [
    # x = 4 - 3 (1/3)^k, delayed by 4
    ("transforms/table-and-delay", 1, {"a": "4z/(z-1) - 3z/(z+1/3)"}, "b",
     "4/(z^3*(z-1)) - 3/(z^3*(z+1/3))", "4/(z^2*(z-1)) - 3/(z^2*(z+1/3))"),
    # x = (6k - 3) 2^k starts -3, 6 by its formula, and -3, 0 by the wrong transform
    ("transforms/advance", 1, {"a": "6z/(z-2)^2 - 3z/(z-2)"}, "b",
     "6z^3/(z-2)^2 - 3z^3/(z-2) + 3z^2 - 6z", "6z^3/(z-2)^2 - 3z^3/(z-2)"),
    ("transforms/advance", 1, {"a": "6z/(z-2)^2 - 3z/(z-2)"}, "b",
     "6z^3/(z-2)^2 - 3z^3/(z-2) + 3z^2", "6z^3/(z-2)^2 - 3z^3/(z-2) - 3z^2"),
    # scaled by (2/3)^k
    ("transforms/damped-sinusoid", 1, {"a": "2z*(z+4)/(z^2+z+1)"}, "b",
     "3z*(1.5z+4)/(2.25z^2+1.5z+1)", "3z*(1.5z+4)/(2.25z^2+z+1)"),
    ("transforms/running-sum", 1, {"a": "6z/(z-2)^2 - 3z/(z-2)"}, "b",
     "(12z^2-3z^3)/((z-1)*(z-2)^2)", "(12z-3z^2)/((z-1)*(z-2)^2)"),
    ("transforms/multiplication-by-k", 1, {"a": "2z/(z-1/2) + z/(z-1)"}, "b",
     "z/(z-1/2)^2 + z/(z-1)^2", "2z/(z-1/2)^2 + z/(z-1)^2"),
    # delayed by 4
    ("transforms/late-start", 1, {"a": "z*(5z+6)/(z-2)^2"}, "b",
     "(5z+6)/(z^3*(z-2)^2)", "(5z+6)/(z^4*(z-2)^2)"),
    # 5 (2/3)^k and 2 (-2)^k
    ("transforms/convolution", 1, {"a": "10z^2/((z-2/3)*(z-2))"}, "b",
     "-5/(z-2/3) + 15/(z-2)", "5/(z-2/3) + 15/(z-2)"),
    ("transforms/convolution", 1, {"a": "10z^2/((z-2/3)*(z-2))"}, "c",
     "-5*(2/3)^k + 15*2^k", "5*(2/3)^k + 15*2^k"),
    ("transforms/convolution", 1, {"b": "4/(z-2/3) + 6/(z+2)"}, "c",
     "4*(2/3)^k + 6*(-2)^k", "4*(2/3)^k + 6*2^k"),
    # y = 3, -2, -2, -3, -2
    ("transforms/finite-convolution", 1, {"a": "4"}, "c",
     "3delta(k) + 4delta(k-1) - 2delta(k-2) - 3delta(k-3) - 2delta(k-4)",
     "3delta(k) + 5delta(k-1) - 2delta(k-2) - 3delta(k-3) - 2delta(k-4)"),
    ("transforms/finite-convolution", 1, {"b": "6"}, "c",
     "3delta(k) - 2delta(k-1) + 6delta(k-2) - 3delta(k-3) - 2delta(k-4)",
     "3delta(k) + 6delta(k-1) - 2delta(k-2) - 3delta(k-3) - 2delta(k-4)"),
    # z^2 (2z + 1)/((z - 1)(z^2 - 1.6z + 0.8))
    ("transforms/final-value-test", 1, {"b": "1, 0.8+0.8j, 0.8-0.8j"}, "c", "none", "4.412"),
    ("transforms/final-value-test", 1, {"b": "1, 0.8+0.2j, 0.8-0.2j"}, "c", "37.5", "none"),
    # z^2 (z - 4)/((z - 1)(z^2 - 1.6z + 2.6)), at z = 1 as it is given and in the wrong factors
    ("transforms/final-value-test", 2, {"b": "1, 0.8+0.4j, 0.8-0.4j"}, "c", "-1.5", "3"),
    ("transforms/final-value-test", 2, {"b": "1, 0.8+0.4j, 0.8-0.4j"}, "c", "-15", "15"),
    # z + 1.5 cancels
    ("transforms/hidden-factor", 1, {"b": "1, 0.5, -1.5"}, "c", "none", "30"),
    ("transforms/hidden-factor", 1, {"b": "1, -0.5"}, "c", "4", "none"),
    # T = 0.2
    ("transforms/sampled-signal", 1, {"a": "3exp(-2t) + 2exp(-3t)"}, "b",
     "3z/(z-0.6703) + 2z/(z-0.5488)", "3z/(z-0.1353) + 2z/(z-0.04979)"),
    ("transforms/sampled-double-pole", 1, {"a": "6/s^2 + 9/s - 3/(s+1)"}, "b",
     "6t + 9 - 3exp(-t)", "6t + 9 - 3exp(t)"),
    ("transforms/sampled-double-pole", 1, {"a": "6/s^2 + 9/s - 3/(s+1)"}, "c",
     "6T*z/(z-1)^2 + 9z/(z-1) - 3z/(z-exp(-T))", "6z/(z-1)^2 + 9z/(z-1) - 3z/(z-exp(-T))"),
    ("transforms/sampled-double-pole", 1, {"b": "3 + 6t + 3exp(-t)"}, "c",
     "6T*z/(z-1)^2 + 3z/(z-1) + 3z/(z-exp(-T))", "6z/(z-1)^2 + 3z/(z-1) + 3z/(z-exp(-T))"),
    # T = 0.2 and m = 0.75
    ("transforms/modified-z", 1, {"a": "6 - 3exp(-t)"}, "b",
     "6 - 3exp(-0.15)*exp(-0.2k)", "6 - 3exp(-0.2k)"),
    ("transforms/modified-z", 1, {"a": "6 - 3exp(-t)"}, "c",
     "6/(z-1) - 3exp(-0.15)/(z-exp(-0.2))", "6z/(z-1) - 3z*exp(-0.15)/(z-exp(-0.2))"),
    ("transforms/modified-z", 1, {"b": "3 - 2.5*0.67^k"}, "c",
     "3/(z-1) - 2.5/(z-0.67)", "3z/(z-1) - 2.5z/(z-0.67)"),
    # X(z)/z = (6z + 2.1)/((z - 0.4)(z + 0.5))
    ("inverse-z/distinct-poles", 1, {"a": "-0.4, 0.5"}, "b",
     "(1/3)/(z+0.4) + (17/3)/(z-0.5)", "2/(z+0.4) + 4/(z-0.5)"),
    ("inverse-z/distinct-poles", 1, {"a": "-0.4, 0.5"}, "c",
     "(1/3)*(-0.4)^k + (17/3)*0.5^k", "2*(-0.4)^k + 4*0.5^k"),
    ("inverse-z/distinct-poles", 1, {"b": "4/(z-0.4) + 2/(z+0.5)"}, "c",
     "4*0.4^k + 2*(-0.5)^k", "4*0.4^k + 2*0.5^k"),
    ("inverse-z/double-pole", 1, {"a": "12/(z-1)^2 - 6/(z-1) + 6/(z-1/2)"}, "b",
     "12k - 6 + 6*(1/2)^k", "6k - 12 + 6*(1/2)^k"),
    ("inverse-z/no-zero-at-origin", 1, {"a": "3/z + 5/(z-1) + 3/(z-0.5)"}, "b",
     "3delta(k) + 5 + 3*0.5^k", "3delta(k-1) + 5 + 3*0.5^k"),
    # (7z + 5)/(z^2 + z - 2)
    ("inverse-z/residues", 1, {"a": "-1, 2"}, "b",
     "-2.5delta(k) - (2/3)*(-1)^k + (19/6)*2^k", "-(2/3)*(-1)^k + (19/6)*2^k"),
    # X(z)/z = (4z^2 - 6z + 3)/((z - 1)(z^2 - 2z + 2))
    ("inverse-z/complex-poles", 1, {"a": "1, -1+j, -1-j"}, "b",
     "0.2 + sqrt(2)^k*(3.8cos(3pi*k/4) - 6.4sin(3pi*k/4))",
     "0.2 + sqrt(2)^k*(3.8cos(3pi*k/4) + 6.4sin(3pi*k/4))"),
    # (3 + 4/z)/(1 + 3/z + 2/z^2) = 3, -5, 9, -17
    ("inverse-z/long-division", 1, {"a": "4"}, "b", "-8", "-7"),
    ("inverse-z/long-division", 1, {"a": "4"}, "c", "16", "15"),
    ("inverse-z/long-division", 1, {"a": "4"}, "d", "-32", "-31"),
    ("inverse-z/long-division", 1, {"b": "-4"}, "c", "6", "7"),
    ("inverse-z/long-division", 1, {"b": "-4"}, "d", "-10", "-11"),
    ("inverse-z/long-division", 1, {"c": "8"}, "d", "-14", "-15"),
]  # fmt: skip


@pytest.mark.parametrize(("problem", "seed", "slips", "part", "follows", "strays"), CASES, ids=str)
def test_only_what_follows_from_a_slip_is_credited(problem, seed, slips, part, follows, strays):
    variant = bank_variant(problem, seed)
    assert variant.grade(slips | {part: follows})[part].diagnosis == "follow-through"
    assert variant.grade({part: follows})[part].status in ("incorrect", "partial")
    assert variant.grade(slips | {part: strays})[part].status in ("incorrect", "partial")
