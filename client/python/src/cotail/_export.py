"""Reading a session's rows back."""

import numpy as np
import pandas as pd

from cotail._connection import Operation
from cotail.v1 import export_pb2, method_pb2


def export_parts(
    operation: Operation, snapshot: method_pb2.Snapshot
) -> list[export_pb2.ExportRowsResponse]:
    return operation.collect(export_pb2.ExportRowsRequest(snapshot=snapshot))


def export_frame(operation: Operation, snapshot: method_pb2.Snapshot) -> pd.DataFrame:
    first, *parts = export_parts(operation, snapshot)
    sample = first.head.sample
    values = np.empty((sample.observations, len(sample.columns)))
    numbers = np.empty(len(values), np.int64)
    begin = 0
    for part in parts:
        rows = np.frombuffer(part.rows.batch.packed_values, "<f8").reshape(-1, values.shape[1])
        values[begin : begin + len(rows)] = rows
        numbers[begin : begin + len(rows)] = part.rows.first_row + np.arange(len(rows))
        begin += len(rows)
    labels = [label for part in parts for label in part.rows.batch.labels]
    index = pd.Index(labels, name="label") if first.head.labelled else pd.Index(numbers)
    return pd.DataFrame(values, index, list(sample.columns), copy=False)
