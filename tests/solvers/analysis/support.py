from solvers.examples import EXAMPLES
from solvers.formula import Formula
from solvers.methods import METHODS
from solvers.runs.driver import complete
from solvers.runs.record import Record


def problem_of(source):
    """A problem, an example's name, or a formula."""
    if not isinstance(source, str):
        return source
    return EXAMPLES[source].problem() if source in EXAMPLES else Formula(source)


def run(source, method, **values):
    problem = problem_of(source)
    return complete(Record(problem, METHODS[method], METHODS[method].configure(problem, values)))
