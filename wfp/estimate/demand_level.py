"""Where the weekly level goes next.

Its log is the sum of a swing that passes, a random walk, a damped trend and a yearly wave. Many mixes of these are
tried, and each is weighted by how well it forecast the series from every earlier week. With little history the
weights stay near even, so the forecast and its spread are those of call centres in general.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg, special

from wfp.estimate.opening import Array
from wfp.figure import Record

YEAR_WEEKS = 365.25 / 7
SEASON_WEEKS = 56
"""The history needed before a wave is taken to come back each year."""
TREND_WEEKS = 52
BACKTEST_WEEKS = 13
TRIED = 384
KEPT = 32
MOST_SD = 0.6


class Mix(NamedTuple):
    """Standard deviations of the log level."""

    swing_sd: float
    half_life_weeks: float
    walk_sd: float
    """Over a year."""
    trend_sd: float
    """Of the growth a year."""
    season_sd: float


USUAL = Mix(swing_sd=0.05, half_life_weeks=2.5, walk_sd=0.07, trend_sd=0.05, season_sd=0.05)
_LOG_SPREAD = Mix(swing_sd=0.9, half_life_weeks=0.9, walk_sd=0.9, trend_sd=1.1, season_sd=1.0)


class LevelModel(Record):
    """Weeks are counted from the history's last seven days, which are week 0."""

    weeks: list[float]
    values: list[float]
    noise: list[float]
    mixes: list[Mix]
    weights: list[float]
    seasonal: bool
    stretch: float = 1.0
    """What the variances must be multiplied by to match the errors that were really made."""

    def predict(self, weeks: Array) -> tuple[Array, Array]:
        """The mean and covariance of the log level in these weeks."""
        known, values = len(self.weeks), np.array(self.values)
        lags = _lags(np.r_[self.weeks, weeks])
        means, covariance = [], np.zeros((len(weeks), len(weeks)))
        for mix, weight in zip(self.mixes, self.weights, strict=True):
            joint = _covariance(mix, lags, self.seasonal)
            factor = linalg.cholesky(joint[:known, :known] + np.diag(self.noise), lower=True)
            gain = linalg.solve_triangular(factor, joint[:known, known:], lower=True)
            means.append(gain.T @ linalg.solve_triangular(factor, values - values.mean(), lower=True))
            covariance += weight * (joint[known:, known:] - gain.T @ gain)
        mean = np.array(self.weights) @ means
        apart = np.array(means) - mean
        covariance = self.stretch * (covariance + apart.T * self.weights @ apart)
        cap = np.minimum(MOST_SD / np.sqrt(covariance.diagonal()), 1)
        return values.mean() + mean, covariance * np.outer(cap, cap)

    def season(self, weeks: Array) -> Array:
        """The yearly wave alone."""
        values, wave = np.array(self.values), np.zeros(len(weeks))
        lags, across = _lags(np.array(self.weeks)), np.abs(weeks[:, None] - self.weeks)
        shape = _yearly(across)
        for mix, weight in zip(self.mixes, self.weights, strict=True):
            joint = _covariance(mix, lags, self.seasonal) + np.diag(self.noise)
            wave += weight * mix.season_sd**2 * shape @ np.linalg.solve(joint, values - values.mean())
        return wave - wave.mean()

    @property
    def typical(self) -> Mix:
        return Mix(*np.exp(np.array(self.weights) @ np.log(self.mixes)).tolist())


@dataclass(frozen=True)
class Backtest:
    """Log errors of the weekly level, from each origin to each of the next `BACKTEST_WEEKS`."""

    errors: Array
    usual_errors: Array
    """Those of the mean of the last eight weeks."""
    origins: int


def assumed_level(sd: float) -> LevelModel:
    """For a centre with no history, whose level in week 0 is known to within `sd`."""
    return LevelModel(weeks=[0], values=[0], noise=[sd**2], mixes=[USUAL], weights=[1], seasonal=False)


def fit_level(weeks: Array, values: Array, noise: Array) -> tuple[LevelModel, Backtest]:
    """From whole week numbers up to 0, each one's log level, and the variance with which that was measured."""
    seasonal, lags, centred = len(weeks) >= SEASON_WEEKS, _lags(weeks), values - values.mean()

    def one_ahead(mix: Mix) -> tuple[Array, Array]:
        """The Cholesky factor holds the forecasts from every origin: column j is what week j taught."""
        joint = _covariance(mix, lags, seasonal) + np.diag(noise)
        factor = linalg.cholesky(joint, lower=True, check_finite=False)
        return factor, linalg.solve_triangular(factor, centred, lower=True, check_finite=False)

    mixes = _mixes()
    scores = np.array([-(np.log(f.diagonal()) + z**2 / 2)[1:].sum() for f, z in map(one_ahead, mixes)])
    # Systematic resampling keeps the spread of opinion, where keeping the best would not.
    chosen = np.searchsorted(special.softmax(scores).cumsum(), (np.arange(KEPT) + 0.5) / KEPT)
    kept, copies = np.unique(chosen, return_counts=True)
    weights = copies / KEPT

    forecasts, variances = np.zeros(lags.shape), np.zeros(lags.shape)
    for at, weight in zip(kept, weights, strict=True):
        factor, news = one_ahead(mixes[at])
        forecasts += weight * (factor * news).cumsum(axis=1)
        variances += weight * ((factor**2).sum(axis=1, keepdims=True) - (factor**2).cumsum(axis=1))
    ahead = weeks[:, None] - weeks
    target, origin = np.nonzero((ahead > 0) & (ahead <= BACKTEST_WEEKS) & (np.arange(len(weeks)) >= 3))
    errors = centred[target] - forecasts[target, origin]
    usual = np.array([centred[max(at - 7, 0) : at + 1].mean() for at in range(len(weeks))])
    # Errors from neighbouring origins overlap, so they are worth about one observation a month.
    worth = len(errors) / BACKTEST_WEEKS / 4
    ratio = np.minimum(errors**2 / variances[target, origin], 9).mean() if len(errors) else 1
    model = LevelModel(
        weeks=weeks.tolist(),
        values=values.tolist(),
        noise=noise.tolist(),
        mixes=[mixes[at] for at in kept],
        weights=weights.tolist(),
        seasonal=seasonal,
        stretch=(worth * ratio + 8) / (worth + 8),
    )
    return model, Backtest(errors, centred[target] - usual[origin], len(np.unique(origin)))


def _mixes() -> list[Mix]:
    """An even spread over the lognormal prior, and the same at every run: a Kronecker sequence."""
    steps = 1.1347241384 ** -np.arange(1.0, 6)
    deviates = special.ndtri((0.5 + np.outer(np.arange(TRIED), steps)) % 1)
    return [Mix(*row) for row in (np.exp(deviates * _LOG_SPREAD) * USUAL).tolist()]


def _lags(weeks: Array) -> np.ndarray:
    return np.abs(weeks[:, None] - weeks).round().astype(int)


def _yearly(lag: Array) -> Array:
    """Harmonics that fall off as a random walk's do, in a pattern that fades over a decade."""
    order = np.arange(1, 14)
    waves = np.cos(2 * np.pi * lag[..., None] * order / YEAR_WEEKS) @ order**-2.0 / (order**-2.0).sum()
    return waves * np.exp(-lag / (10 * YEAR_WEEKS))


def _covariance(mix: Mix, lags: np.ndarray, seasonal: bool) -> Array:
    lag = np.arange(lags.max() + 1.0)
    wave = _yearly(lag) if seasonal else (1 + lag / 5) * np.exp(-lag / 5)
    trend = (mix.trend_sd * TREND_WEEKS / YEAR_WEEKS) ** 2 * (lag / TREND_WEEKS + np.expm1(-lag / TREND_WEEKS))
    wander = mix.walk_sd**2 * lag / YEAR_WEEKS / 2 + trend
    # The walk and the trend have no variance of their own, only a variogram. A large constant leaves the start free.
    by_lag = 10 * (1 + wander[-1]) - wander + mix.swing_sd**2 * 0.5 ** (lag / mix.half_life_weeks)
    return (by_lag + mix.season_sd**2 * wave)[lags]
