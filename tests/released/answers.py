"""What the pysat_xsat of this interpreter answers, and whether an answer keeps the promise of the releases."""

import io
import warnings
from fractions import Fraction

from pysat import card, formula, pb

REFUSED, CRASHED, WARNED = "refused", "crashed", "?"


def filled(cnf, clauses, bounds=()):
    for clause in clauses:
        cnf.append(clause)
    for bound in bounds:
        cnf.append(bound, is_atmost=True)
    return cnf


def merged(encode, first_auxiliary):
    cnf = formula.CNFPlus()
    for part in encode(formula.IDPool(start_from=first_auxiliary)):
        filled(cnf, part.clauses, part.atmosts)
    return cnf


def answer(case):
    """The count, followed by WARNED if it came with a warning; or REFUSED; or CRASHED and the error's class."""
    from pysat_xsat import InputError, ReadingWarning, XSATCounter

    names = vars(formula) | vars(io) | {"CardEnc": card.CardEnc, "EncType": card.EncType, "PBEnc": pb.PBEnc}
    names |= {"XSATCounter": XSATCounter, "filled": filled, "merged": merged}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            count = eval(case.call, names)
        except InputError:
            return REFUSED
        except Exception as error:
            return f"{CRASHED}:{type(error).__name__}"
        finally:
            formula.Formula.cleanup()  # PySAT remembers every atom
    return f"{count}{WARNED * any(issubclass(own.category, ReadingWarning) for own in caught)}"


def count_in(answer):
    return None if answer.startswith((REFUSED, CRASHED)) else Fraction(answer.removesuffix(WARNED))


def fault(case, released, today):
    """Why today's answer will not do, or None. `released` has the releases' answers, the oldest first."""
    counts, count = [own for own in map(count_in, released) if own is not None], count_in(today)
    if today.startswith(CRASHED):
        return "it crashes"
    if count is None and case.may_be_refused:
        return None
    if case.right is None:
        # A guess at the reading may only replace a count of 0, and a later release has made that choice already.
        return "a released count has changed" if counts and count != counts[-1] else None
    if count == case.right:
        return None
    if case.right in counts:
        return "a release counted it rightly"
    return None if count is None or today.endswith(WARNED) else "the count is wrong, with no warning"
