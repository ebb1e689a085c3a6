"""Five invented sessions, which the tests spell in many ways. All must give the same jobs."""

import datetime as dt

import numpy as np
import pytest

from qlib_logs import read_sessions


class Lot:
    starts = (
        dt.datetime(2023, 6, 12, 0, 15),
        dt.datetime(2023, 6, 12, 12, 45),
        dt.datetime(2023, 6, 13, 21, 0),
        dt.datetime(2023, 6, 14, 6, 30),
        dt.datetime(2023, 6, 15, 17, 15),
    )
    hours = (6.5, 2.25, 11.0, 30.5, 0.75)
    kwh = (18.5, 9.25, 40.0, 27.75, 3.5)
    ends = tuple(start + dt.timedelta(hours=h) for start, h in zip(starts, hours, strict=True))

    def __init__(self, folder):
        self.folder = folder

    def rows(self):
        return zip(self.starts, self.ends, self.hours, self.kwh, strict=True)

    def text(self, header="start,end,kWh", row=lambda s, e, h, k: f"{s},{e},{k}"):
        return "\n".join([header, *(row(*values) for values in self.rows())]) + "\n"

    def write(self, content, name="log.csv"):
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def read(self, content, **options):
        source = self.write(content) if isinstance(content, str | bytes) else content
        return read_sessions(source, **options)

    def check(self, content, **options):
        sessions = self.read(content, **options)
        jobs = sessions.jobs(power_kw=5)
        np.testing.assert_allclose(jobs.arrival, [0, 12.5, 44.75, 54.25, 89], atol=1e-9)
        np.testing.assert_allclose(jobs.sojourn, self.hours, atol=1e-9)
        np.testing.assert_allclose(jobs.service, [3.7, 1.85, 8, 5.55, 0.7], atol=1e-9)
        assert sessions.report.rows == len(sessions) + len(sessions.report.set_aside)
        return sessions

    def refuse(self, content, message, **options):
        with pytest.raises(ValueError, match=message) as caught:
            self.read(content, **options)
        return str(caught.value)


@pytest.fixture
def lot(tmp_path, recwarn):
    return Lot(tmp_path)
