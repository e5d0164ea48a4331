apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: cotail
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 20Gi}
