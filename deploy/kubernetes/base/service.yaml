apiVersion: v1
kind: Service
metadata:
  name: cotail
spec:
  selector: {app.kubernetes.io/name: cotail}
  ports:
    - {name: grpc, port: 50051, targetPort: grpc, appProtocol: kubernetes.io/h2c}
    - {name: metrics, port: 9464, targetPort: metrics}
