import { Module } from '@nestjs/common';
import { GrpcListener } from './grpc-listener.js';

@Module({ providers: [GrpcListener] })
export class GrpcMockModule {}
