apiVersion: apps/v1
kind: Deployment
metadata:
  name: cotail
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: cotail}
  template:
    metadata:
      labels: {app.kubernetes.io/name: cotail}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "9464"}
    spec:
      automountServiceAccountToken: false
      # Service links would add variables that start with COTAIL_.
      enableServiceLinks: false
      # The pause before stopping, then the server's 20 s of draining.
      terminationGracePeriodSeconds: 35
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: cotail
          image: cotail
          env:
            - {name: COTAIL_TOKEN_FILE, value: /etc/cotail/tokens}
            # For tables that do not fit in memory. The node's disk needs room for this limit.
            - {name: COTAIL_SCRATCH_DIR, value: /scratch}
            - {name: COTAIL_SCRATCH_LIMIT, value: 30GiB}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: metrics, containerPort: 9464}
          # The server takes its threads and its memory budget from the limits.
          resources:
            requests: {cpu: "1", memory: 4Gi}
            limits: {cpu: "2", memory: 4Gi}
          readinessProbe:
            grpc: {port: 50051}
            periodSeconds: 5
            timeoutSeconds: 3
          # "liveness" ignores the store, so that an outage of it restarts nothing.
          livenessProbe:
            grpc: {port: 50051, service: liveness}
            initialDelaySeconds: 10
            timeoutSeconds: 5
          lifecycle:
            preStop:
              exec: {command: [sleep, "5"]}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tokens, mountPath: /etc/cotail, readOnly: true}
            - {name: scratch, mountPath: /scratch}
      volumes:
        - name: scratch
          emptyDir: {}
        - name: tokens
          secret: {secretName: cotail-tokens, defaultMode: 288} # 0440
