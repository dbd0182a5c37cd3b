"""A Student-t random-walk proposal that learns its shape over burn-in passes."""

import math

import numpy as np

FIRST_PASS, PASS_GROWTH = 100, 1.5


class RandomWalk:
    """The proposal for one block; ``circular`` marks its coordinates that are angles."""

    def __init__(self, circular: np.ndarray, df: float) -> None:
        self.circular, self.df = circular, df
        self.factor = np.eye(len(circular))  # of unit determinant: ``log_size`` sets the size
        self.log_size = math.log(0.1)
        self.target = 0.234 + 0.2 / len(circular)  # near the optimum in any dimension
        self.visited: list[np.ndarray] = []
        self.pass_length = FIRST_PASS

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        stretch = math.exp(self.log_size) * math.sqrt(self.df / rng.chisquare(self.df))
        return stretch * (self.factor @ rng.standard_normal(len(self.factor)))

    def learn(self, position: np.ndarray, acceptance: float) -> None:
        self.visited.append(position)
        self.log_size += (acceptance - self.target) / (len(self.visited) + 10) ** 0.6
        if len(self.visited) >= self.pass_length:
            self._end_pass()

    def _end_pass(self) -> None:
        visited = np.array(self.visited)
        angles = np.exp(1j * visited[:, self.circular])
        visited[:, self.circular] = np.angle(angles * angles.mean(axis=0).conj())
        # The old proposal counts as a few draws, in case this pass hardly moved.
        old = math.exp(2 * self.log_size) * self.factor @ self.factor.T
        covariance = np.cov(visited, rowvar=False) + old * 10 * len(old) / len(visited)
        factor = np.linalg.cholesky(covariance)
        self.factor = factor / np.exp(np.log(np.diag(factor)).mean())
        self.visited = []
        self.pass_length = int(self.pass_length * PASS_GROWTH)
