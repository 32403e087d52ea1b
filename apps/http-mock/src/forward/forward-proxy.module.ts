import { Module } from '@nestjs/common';
import { ForwardListener } from './forward-listener.js';

@Module({ providers: [ForwardListener] })
export class ForwardProxyModule {}
