"""Reading a Prometheus endpoint."""

import functools
import urllib.request

from prometheus_client.parser import text_string_to_metric_families


class Metrics:
    """One scrape of `url`."""

    def __init__(self, url):
        without_proxy = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with without_proxy.open(url, timeout=10) as reply:
            self.text = reply.read().decode()

    @functools.cached_property
    def samples(self):
        families = text_string_to_metric_families(self.text)
        return [sample for family in families for sample in family.samples]

    @property
    def names(self):
        return {sample.name for sample in self.samples}

    def total(self, name, **labels):
        """The sum of the samples of that name which have these labels; 0 if there is none."""
        return sum(
            sample.value
            for sample in self.samples
            if sample.name == name and labels.items() <= sample.labels.items()
        )
