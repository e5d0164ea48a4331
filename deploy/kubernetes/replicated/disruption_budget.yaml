apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: cotail
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: cotail}
