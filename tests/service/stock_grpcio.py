"""Runs the whole flow with grpcio, freshly generated stubs and default settings."""

import json
import sys

import grpc
import numpy as np
from cotail.v1 import cluster_pb2, cotail_pb2_grpc, session_pb2

address, table = sys.argv[1:]
service = cotail_pb2_grpc.CotailServiceStub(grpc.insecure_channel(address))
service.CreateSession(session_pb2.CreateSessionRequest(name="s", columns=["x", "y"]))
requests = (
    session_pb2.AppendObservationsRequest(session="s", batch={"values": part.ravel()})
    for part in np.array_split(np.load(table), 10)
)
stored = sum(reply.stored_rows for reply in service.AppendObservations(requests))

options = {
    "k": 2,
    "margin": {"margins": "MARGINS_GIVEN"},
    "extreme": {"fraction": 1},
    "search": {"restarts": 2, "refine": 0},
}
request = cluster_pb2.ClusterRequest(snapshot={"session": "s"}, options=options)
faces, clusters = [], []
for part in service.Cluster(request):
    if part.HasField("cluster"):
        faces.append(list(part.cluster.face))
    clusters.extend(assignment.cluster for assignment in part.assignments.assignments)

service.DeleteSession(session_pb2.DeleteSessionRequest(name="s"))
left = len(service.ListSessions(session_pb2.ListSessionsRequest()).sessions)
json.dump({"stored": stored, "faces": faces, "clusters": clusters, "left": left}, sys.stdout)
