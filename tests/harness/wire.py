"""The service call by call, with none of a client's checks and retries."""

import contextlib

import grpc
import numpy as np
from cotail.v1 import cotail_pb2
from google.protobuf.message_factory import GetMessageClass
from grpc_health.v1 import health_pb2, health_pb2_grpc

SERVICE = cotail_pb2.DESCRIPTOR.services_by_name["CotailService"]
# Cluster options that keep a server busy for hours on a few thousand rows.
ENDLESS = {"k": 20, "extreme": {"fraction": 1}, "search": {"restarts": 1_000_000}}


class Wire:
    """`wire.GetSession({"name": "s"})`: a request is a dict, or for a stream an iterable of them.

    Keywords such as `timeout` and `metadata` go to gRPC.
    """

    def __init__(self, address, token=None, credentials=None):
        options = [
            ("grpc.enable_http_proxy", 0),
            ("grpc.use_local_subchannel_pool", 1),
            ("grpc.initial_reconnect_backoff_ms", 100),
            ("grpc.max_reconnect_backoff_ms", 100),
        ]
        if credentials:
            self.channel = grpc.secure_channel(address, credentials, options)
        else:
            self.channel = grpc.insecure_channel(address, options)
        self.metadata = [("authorization", f"Bearer {token}")] if token else []
        for method in SERVICE.methods:
            setattr(self, method.name, self._bind(method))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.channel.close()

    def _bind(self, method):
        request_type = GetMessageClass(method.input_type)
        sides = method.client_streaming, method.server_streaming
        shape = "_".join("stream" if streams else "unary" for streams in sides)
        call = getattr(self.channel, shape)(
            f"/{SERVICE.full_name}/{method.name}",
            request_serializer=lambda fields: request_type(**fields).SerializeToString(),
            response_deserializer=GetMessageClass(method.output_type).FromString,
        )

        def send(request, timeout=120, metadata=(), **options):
            request = iter(request) if method.client_streaming else request
            return call(request, timeout=timeout, metadata=[*self.metadata, *metadata], **options)

        return send

    def health(self, service=""):
        request = health_pb2.HealthCheckRequest(service=service)
        reply = health_pb2_grpc.HealthStub(self.channel).Check(request, timeout=30)
        return reply.ServingStatus.Name(reply.status)

    def create(self, name, values):
        """Creates a session that holds `values`, with the columns c0, c1 and so on."""
        request = {"name": name, "columns": [f"c{n}" for n in range(values.shape[1])]}
        self.CreateSession(request)
        try:
            self.append(name, values)
        except grpc.RpcError as error:
            # gRPC itself resets a busy stream now and then, which the clients put right unseen.
            if "RST_STREAM" not in error.details():
                raise
            self.delete(name)
            self.CreateSession(request)
            self.append(name, values)

    def append(self, name, values):
        parts = np.array_split(values, 1 + values.nbytes // 2**20)
        return list(self.AppendObservations({"session": name, "batch": batch(p)} for p in parts))

    def delete(self, name):
        self.DeleteSession({"name": name})

    def row_count(self, name):
        return self.GetSession({"name": name}).session.row_count

    def start_cluster(self, name, options, **call_options):
        return self.Cluster({"snapshot": {"session": name}, "options": options}, **call_options)

    def cluster(self, name, **options):
        """The result, the clusters and the assignments."""
        parts = list(self.start_cluster(name, options))
        (result,) = (part.result for part in parts if part.HasField("result"))
        clusters = [part.cluster for part in parts if part.HasField("cluster")]
        return result, clusters, [each for part in parts for each in part.assignments.assignments]


def batch(values, labels=()):
    return {"packed_values": np.asarray(values, "<f8").tobytes(), "labels": labels}


def finish(reply):
    """Reads a streamed reply to its end."""
    return list(reply) if isinstance(reply, grpc.Call) else reply


@contextlib.contextmanager
def refused(code, *words):
    """Expects a call to fail with the status of that name, and these words in its message."""
    try:
        yield
    except grpc.RpcError as error:
        status, message = error.code().name, error.details()
    else:
        raise AssertionError(f"expected {code}, but the call succeeded")
    assert status == code, f"expected {code}, not {status}: {message}"
    assert all(word in message for word in words), f"expected {words} in: {message}"
