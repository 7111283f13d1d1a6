"""A simulated instance of any size, in the public instances' format and with rules like theirs."""

import numpy as np

_LENGTHS = (480, 480, 480, 600, 720)
_STARTS = (6, 7, 9, 13, 14, 21)  # hours, from which the shifts that cannot follow are found


def instance_text(people: int, weeks: int, shifts: int, seed: int = 0) -> str:
    rng, days = np.random.default_rng(seed), 7 * weeks
    starts = 60 * np.sort(np.resize(_STARTS, shifts))
    lengths = np.resize(_LENGTHS, shifts)
    lines = ["SECTION_HORIZON", str(days), "SECTION_SHIFTS"]
    for s in range(shifts):
        too_soon = np.flatnonzero(starts + 24 * 60 - starts[s] - lengths[s] < 14 * 60)
        lines.append(f"S{s},{lengths[s]},{'|'.join(f'S{t}' for t in too_soon if t != s)}")

    lines.append("SECTION_STAFF")
    minutes = np.where(np.arange(people) < 0.8 * people, 2160, 1080) * weeks
    for p in range(people):
        most = rng.choice([0, days, days // 6, days // 12], shifts, p=[0.35, 0.35, 0.15, 0.15])
        most[rng.choice(np.flatnonzero(lengths == 480))] = days
        runs = "5,2,2" if minutes[p] == minutes[0] else "5,1,3"
        limits = "|".join(f"S{s}={n}" for s, n in enumerate(most))
        lines.append(f"P{p},{limits},{minutes[p]},{minutes[p] - 1200},{runs},{weeks // 2}")

    lines.append("SECTION_DAYS_OFF")
    for p in range(people):  # a tenth of the days: mostly in runs, and some alone
        runs = rng.integers(days - 7, size=weeks // 13)[:, None] + np.arange(7)
        off = sorted({*runs.ravel(), *rng.integers(days, size=days // 40 + 1)})
        lines.append(f"P{p},{','.join(map(str, off))}")
    for section, share in (("ON", 0.18), ("OFF", 0.08)):
        lines.append(f"SECTION_SHIFT_{section}_REQUESTS")
        for p, day in np.argwhere(rng.random((people, days)) < share):
            lines.append(f"P{p},{day},S{rng.integers(shifts)},{rng.integers(1, 4)}")

    lines.append("SECTION_COVER")
    wanted = rng.poisson(minutes.sum() / lengths.mean() / days / shifts, (days, shifts))
    lines += [f"{day},S{s},{n},100,1" for (day, s), n in np.ndenumerate(wanted)]
    return "\n".join(lines) + "\n"
