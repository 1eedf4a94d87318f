"""ADMM's settings, and its rules for ρ."""

from dataclasses import dataclass

from solvers.runs.settings import ScaledSettings, iteration_limit, setting, tolerance

RHO_RANGE = 1e-8, 1e12


@dataclass(frozen=True, kw_only=True)
class AdmmSettings(ScaledSettings):
    rho: float = setting(1.0, "ρ", "The first weight of the penalty that ties the two halves together.")
    rho_rule: str = setting(
        "balanced",
        "ρ rule",
        "Keep ρ fixed, move it to balance the two residuals, or grow it whenever the residual c falls too slowly.",
        choices=("fixed", "balanced", "growing"),
    )
    alpha: float = setting(1.5, "α", "What the growing rule multiplies ρ by.", low=1.0, only_if=("rho_rule", "growing"))
    beta: float = setting(
        0.9, "β", "ρ grows when c falls by less than this factor.", high=1.0, only_if=("rho_rule", "growing")
    )
    gamma: float = setting(
        1.0, "γ", "The step on the multipliers in norm regression; up to 1.618 is safe.", high=2.0, advanced=True
    )
    relaxation: float = setting(
        1.6, "relaxation", "Over-relaxation on problems other than norm regression; 1 is none.", high=2.0, advanced=True
    )
    epsilon: float = setting(1e-6, "ε", "The classical rule stops when the residual c is below this.", advanced=True)
    tol: float = tolerance(1e-6)
    max_iter: int = iteration_limit(100_000)


class RhoRule:
    """Says after each iteration what to multiply ρ by."""

    def __init__(self, settings: AdmmSettings) -> None:
        self._settings = settings
        self._previous = float("inf")
        self._count, self._due = 0, 10

    def due(self) -> bool:
        """Whether to balance now. Ever longer waits let ρ settle, which ADMM needs to converge."""
        self._count += 1
        if self._settings.rho_rule != "balanced" or self._count < self._due:
            return False
        self._due = self._count + max(10, self._count // 5)
        return True

    def balancing(self, primal: float, dual: float) -> float:
        """For relative residuals: a larger ρ lowers the primal one and raises the dual."""
        ratio = ((primal + 1e-16) / (dual + 1e-16)) ** 0.5
        return 1.0 if 0.5 < ratio < 2 else min(max(ratio, 0.1), 10.0)

    def growing(self, c: float) -> float:
        slow, self._previous = c >= self._settings.beta * self._previous, c
        return self._settings.alpha if slow and self._settings.rho_rule == "growing" else 1.0


def limited(rho: float, factor: float) -> float:
    """The factor, or 1 if it would take ρ out of its range."""
    return factor if RHO_RANGE[0] <= rho * factor <= RHO_RANGE[1] else 1.0
