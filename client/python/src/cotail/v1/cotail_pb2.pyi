from cotail.v1 import cluster_pb2 as _cluster_pb2
from cotail.v1 import dependence_pb2 as _dependence_pb2
from cotail.v1 import fit_pb2 as _fit_pb2
from cotail.v1 import session_pb2 as _session_pb2
from cotail.v1 import sweep_pb2 as _sweep_pb2
from google.protobuf import descriptor as _descriptor
from typing import ClassVar as _ClassVar

DESCRIPTOR: _descriptor.FileDescriptor
