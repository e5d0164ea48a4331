apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: cotail
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: cotail}
  minReplicas: 3
  # See COTAIL_STORE_CONNECTIONS before raising it.
  maxReplicas: 8
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 70}
