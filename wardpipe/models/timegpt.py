"""Nixtla's hosted TimeGPT. The only model that sends data off the machine.

A request holds counts and dates, in series numbered 0, 1, 2 and so on. Ward names never reach
a model. The key is read from the environment at each request, and is never a setting.
"""

import importlib.util
import logging
import os
from dataclasses import dataclass

import numpy as np
from pydantic import Field

from wardpipe.arrays import Floats, Ints
from wardpipe.errors import InputError
from wardpipe.features import History
from wardpipe.models.protocol import Model, Options, ServiceError

KEY_VARIABLE = "NIXTLA_API_KEY"


class TimeGptOptions(Options):
    model: str = "timegpt-2.1"
    # With 28 origins to a fit, the longest context stays far below the SDK's limit of 200 MB.
    context_days: int = Field(1095, ge=35, le=14_610)
    timeout_seconds: int = Field(60, ge=1)
    attempts: int = Field(6, ge=1)
    retry_seconds: int = Field(10, ge=0)


def _check_access(options: TimeGptOptions) -> None:
    key = os.environ.get(KEY_VARIABLE, "").strip()
    if not key:
        raise InputError(
            "timegpt sends daily counts and their dates to Nixtla's service, so it needs your key. "
            f"Set the environment variable {KEY_VARIABLE}, or choose another model."
        )
    if not (key.isascii() and key.isprintable()):
        raise InputError(f"{KEY_VARIABLE} holds characters that no key has. Copy it again.")
    if importlib.util.find_spec("nixtla") is None:
        raise InputError('timegpt needs the nixtla SDK. In the checkout: pip install ".[timegpt]"')


@dataclass(frozen=True)
class Service:
    options: TimeGptOptions

    def forecast(self, history: History, origins: Ints) -> Floats:
        """One request, with a series per origin. The service forecasts each series on its own."""
        import pandas as pd
        from nixtla import NixtlaClient

        # The SDK logs the bodies of failed replies, and a body may repeat the key.
        logging.getLogger("nixtla").setLevel(logging.CRITICAL)
        logging.getLogger("httpx").setLevel(logging.WARNING)  # the SDK turns on a line per request
        spans = [np.arange(max(o + 1 - self.options.context_days, 0), o + 1) for o in origins]
        days = np.concatenate(spans)
        series = pd.DataFrame(
            {
                "unique_id": np.repeat(np.arange(len(spans)), [len(span) for span in spans]),
                "ds": history.dates()[days].astype("datetime64[ns]"),
                "y": history.counts[days],
            }
        )
        client = NixtlaClient(
            api_key=os.environ[KEY_VARIABLE].strip(),
            timeout=self.options.timeout_seconds,
            max_retries=self.options.attempts,
            retry_interval=self.options.retry_seconds,
        )
        try:
            reply = client.forecast(series, h=history.horizon, freq="D", model=self.options.model)
            points = reply.sort_values(["unique_id", "ds"])["TimeGPT"].to_numpy(dtype=np.float64)
        except Exception as error:
            status = getattr(error, "status_code", None)
            failure = f"HTTP {status}" if status else type(error).__name__
        else:
            return points.reshape(len(origins), history.horizon)
        # Raised out here, so that the SDK's error and its body are not chained to it.
        if status in (401, 403):
            raise InputError(f"TimeGPT refused the key ({failure}). Check {KEY_VARIABLE}.")
        raise ServiceError(f"the TimeGPT service failed ({failure})")


TIMEGPT = Model(
    description="Nixtla's hosted TimeGPT. Runs only when named and given a key.",
    options=TimeGptOptions,
    fit=lambda history, options, rng: Service(options),
    check_access=_check_access,
)
