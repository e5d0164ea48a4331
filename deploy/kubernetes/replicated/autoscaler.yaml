apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: cotail
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: cotail}
  minReplicas: 3
  # Each opens up to ten connections, and PostgreSQL allows 100 by default.
  maxReplicas: 8
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 70}
