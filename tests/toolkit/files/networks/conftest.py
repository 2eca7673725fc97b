"""Imports small networks that a test writes, and collects the warnings."""

import warnings
from dataclasses import dataclass

import pytest

import toolkit

TOWN = {
    "node.csv": "node_id,zone_id\n1,1\n2,2\n3,3\n",
    "link.csv": "link_id,from_node_id,to_node_id,directed,length,free_speed,lanes,capacity\n"
    "a,1,2,0,5,60,1,1800\nb,2,3,0,5,60,1,1800\nc,1,3,0,20,60,1,1800\n",
    "demand.csv": "o_zone_id,d_zone_id,volume\n1,2,1000\n",
}


@dataclass
class Import:
    instance: object
    account: str
    warned: str

    @property
    def trips(self):
        return {d.origin + d.destination: (d.cars, d.trucks) for d in self.instance.demands}

    @property
    def times(self):
        return [arc.free_flow_time for arc in self.instance.arcs]

    @property
    def rules(self):
        return list(map(str, self.instance.rules))


@pytest.fixture
def imported(tmp_path_factory):
    """``imported(toolkit.import_gmns, folder)``, after a check that it is a valid instance."""

    def call(importer, *files, **settings):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            instance, account = importer(*files, **settings)
        file = tmp_path_factory.getbasetemp() / "imported.xml"
        toolkit.write(instance, file)
        assert toolkit.read(file) == instance
        return Import(instance, " ".join(account), " ".join(str(w.message) for w in caught))

    return call


@pytest.fixture
def town(tmp_path, imported):
    """Imports three zones in GMNS. ``files`` replace its own; ``columns`` join its links."""

    def call(files=None, columns=None, **settings):
        files = TOWN | (files or {})
        if columns:
            rows = zip(files["link.csv"].splitlines(), columns.split("\n"), strict=True)
            files["link.csv"] = "".join(f"{row},{more}\n" for row, more in rows)
        for name, text in files.items():
            if text is not None:
                (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return imported(toolkit.import_gmns, tmp_path, **settings)

    return call
